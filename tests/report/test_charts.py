import re
from xml.etree import ElementTree

import pytest

from tests.report.rows import guardrail, looks, result, without
from tightlift.config.days import day_number
from tightlift.report import charts, sparklines
from tightlift.report.splits import read_splits

ENDS = ("low", "high")


def plot_of(*rows):
    return charts.interval_plot([row | {f"lift_{end}": row[f"decisive_lift_{end}"] for end in ENDS} for row in rows])


def place(element):
    return float(re.match(r"translate\(([^,]+),", element.get("transform"))[1])


def test_marks_zero_line_and_axis_share_one_scale():
    plot = plot_of(result(0.1, 0.1), result(-0.1))
    line, point = ElementTree.fromstring(plot.strips[0])
    ticks = {text.text: place(text) for text in ElementTree.fromstring(plot.axis).iter("text")}
    assert place(line) == pytest.approx(plot.place(0) * charts.WIDTH / 100, abs=0.1)
    assert [place(line), place(point), place(line) + float(line.get("x2"))] == pytest.approx(
        [ticks["0"], ticks["+10%"], ticks["+20%"]], abs=1
    )


def test_better_and_worse_differ_in_shape():
    plot = plot_of(result(0.1), result(0.1, verdict="worse"))
    assert len({ElementTree.fromstring(strip).find("path").get("d") for strip in plot.strips}) == 2


def test_a_wild_interval_is_cut_and_does_not_flatten_the_rest():
    plot = plot_of(result(0.1), result(0.05), result(30.0, 200.0))
    assert plot.is_cut
    assert float(ElementTree.fromstring(plot.strips[0]).find("line").get("x2")) > 5
    assert len(ElementTree.fromstring(plot.strips[2]).findall("path")) == 2


def test_rows_with_no_lift_keep_their_place():
    empty = without(result(), "lift")
    assert [bool(strip) for strip in plot_of(empty, result(0.0, 0.0)).strips] == [False, True]
    assert plot_of(empty) is None


def test_a_trend_ends_on_its_last_day_and_breaks_where_a_check_failed():
    days = looks(result())
    days[3] |= {"verdict": "invalid"}
    chart = ElementTree.fromstring(charts.lift_over_time({"b": days})["b"])
    (band,) = (path for path in chart.iter("path") if path.get("fill") == charts.BAND)
    assert band.get("d").count("M") == 2
    assert "15 Mar" in [text.text for text in chart.iter("text")]


def test_the_scale_reaches_a_margin_far_beyond_every_interval():
    plot = plot_of(guardrail(0.0, "safe", margin=0.5))
    ticks = {text.text: place(text) for text in ElementTree.fromstring(plot.axis).iter("text")}
    assert plot.place(-0.5) * charts.WIDTH / 100 == pytest.approx(
        ticks["0"] - 2.5 * (ticks["0"] - ticks["−20%"]), abs=2
    )


def test_a_new_split_is_drawn_where_its_first_day_begins():
    days = looks(result())
    (_, change) = read_splits("a:9,b:1; from 2026-03-12 a:1,b:1")
    assert change.day == day_number(days[3]["as_of"])
    chart = ElementTree.fromstring(charts.lift_over_time({"b": days}, [change.day])["b"])
    (rule,) = (line for line in chart.iter("line") if line.get("stroke-dasharray") == "1,2")
    texts = {text.text: text for text in chart.iter("text")}
    one_day = (place(texts["15 Mar"]) - place(texts["12 Mar"])) / 3
    assert place(rule) == pytest.approx(place(texts["12 Mar"]) - one_day, abs=1)
    assert place(texts["Split 1"]) < place(rule) < place(texts["Split 2"])


def paths(picture):
    return {path.get("class"): path.get("d") for path in ElementTree.fromstring(picture).iter("path")}


def test_a_small_trend_breaks_where_a_check_failed_and_keeps_its_line_where_the_band_is_missing():
    days = looks(result())
    days[2] |= {"verdict": "invalid"}
    days[5] = without(days[5], "band")
    drawn = paths(sparklines.trend(days))
    assert (drawn["line"].count("M"), drawn["band"].count("M")) == (2, 3)
    assert not sparklines.trend(days[1:3])


def test_a_small_trend_puts_a_gain_above_zero_and_its_margin_below():
    drawn = paths(sparklines.trend(looks(result(0.1)), harm_limit=-0.3))
    line, zero, limit = (int(re.match(r"M\d+ (\d+)", drawn[name])[1]) for name in ("line", "zero", "limit"))
    assert limit - zero == pytest.approx(3 * (zero - line), abs=3)
    assert zero > line
