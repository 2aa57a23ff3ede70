import re
from xml.etree import ElementTree

import pytest

from tests.report.rows import looks, result, without
from tightlift.report import charts


def place(element):
    return float(re.match(r"translate\(([^,]+),", element.get("transform"))[1])


def test_marks_zero_line_and_axis_share_one_scale():
    plot = charts.interval_plot([result(0.1, lift_low=0.0, lift_high=0.2), result(-0.1)])
    line, point = ElementTree.fromstring(plot.strips[0])
    ticks = {text.text: place(text) for text in ElementTree.fromstring(plot.axis).iter("text")}
    assert place(line) == pytest.approx(plot.zero * charts.WIDTH / 100, abs=0.1)
    assert [place(line), place(point), place(line) + float(line.get("x2"))] == pytest.approx(
        [ticks["0"], ticks["+10%"], ticks["+20%"]], abs=1
    )


def test_better_and_worse_differ_in_shape():
    plot = charts.interval_plot([result(0.1), result(0.1, verdict="worse")])
    assert len({ElementTree.fromstring(strip).find("path").get("d") for strip in plot.strips}) == 2


def test_a_wild_interval_is_cut_and_does_not_flatten_the_rest():
    plot = charts.interval_plot([result(0.1), result(0.05), result(30.0, 200.0)])
    assert plot.is_cut
    assert float(ElementTree.fromstring(plot.strips[0]).find("line").get("x2")) > 5
    assert len(ElementTree.fromstring(plot.strips[2]).findall("path")) == 2


def test_rows_with_no_lift_keep_their_place():
    empty = without(result(), "lift")
    assert [bool(strip) for strip in charts.interval_plot([empty, result(0.0, 0.0)]).strips] == [False, True]
    assert charts.interval_plot([empty]) is None


def test_a_trend_ends_on_its_last_day_and_breaks_where_a_check_failed():
    days = looks(result())
    days[3] |= {"verdict": "invalid"}
    chart = ElementTree.fromstring(charts.lift_over_time({"b": days})["b"])
    (band,) = (path for path in chart.iter("path") if path.get("fill") == charts.BAND)
    assert band.get("d").count("M") == 2
    assert "15 Mar" in [text.text for text in chart.iter("text")]
