"""The charts. They are given numbers only: names are set in HTML, where they wrap and stay text."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from statistics import median
from typing import Any

import altair as alt
from markupsafe import Markup

from tightlift.report import svg
from tightlift.report.formats import MONTHS
from tightlift.report.reading import Row

WIDTH = 300  # what a small phone has room for, so that no chart is shrunk
INK, GREY, BAND = "#1f2933", "#59636e", "#c9d8ea"
SHAPES = {"better": "circle", "worse": "square", "inconclusive": "circle"}
MILLISECONDS_PER_DAY = 86_400_000


@dataclass(frozen=True)
class Scale:
    """A range of lifts that includes zero."""

    low: float
    high: float

    @classmethod
    def around(cls, rows: Sequence[Row], low: str, high: str, times_typical: float) -> Scale:
        """Ends far beyond the typical one are cut, or one wild interval would flatten the rest."""
        ends = [[row[name] for name in ("lift", low, high) if row[name] is not None] for row in rows]
        reaches = [max(map(abs, each)) for each in ends]
        limit = max(times_typical * median(reaches), reaches[0]) or max(reaches) or 0.01
        kept = [max(-limit, min(end, limit)) for each in ends for end in each]
        least, most = min(0, *kept), max(0, *kept)
        margin = 0.05 * (most - least) or limit
        return cls(least - margin, most + margin)

    def clamp(self, value: float) -> float:
        return max(self.low, min(value, self.high))

    def axis(self, **options: Any) -> alt.Axis:
        """Round ticks, few enough to stay apart."""
        rough = (self.high - self.low) / 5.5
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(each * power for each in (1, 2, 5, 10) if each * power >= rough)
        ticks = [step * each for each in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)]
        label = "datum.value == 0 ? '0' : format(datum.value, '+,.6~%')"
        return alt.Axis(values=ticks, labelExpr=label, title=None, labelFontSize=12, labelColor=GREY, **options)


@dataclass(frozen=True)
class IntervalPlot:
    strips: list[Markup]  # one for each row; empty where it has no lift
    axis: Markup
    zero: float  # where no change lies, in percent of the width
    is_cut: bool


def interval_plot(rows: Sequence[Row | None]) -> IntervalPlot | None:
    """One chart, cut into a strip per row so that the page can lay the rows out for any screen."""
    drawn = {str(place): row for place, row in enumerate(rows) if row and row["lift"] is not None}
    if not drawn:
        return None
    scale = Scale.around(list(drawn.values()), "lift_low", "lift_high", times_typical=6)
    lines, points, arrows = [], [], []
    for place, row in drawn.items():
        low, high = (row["lift"] if row[end] is None else row[end] for end in ("lift_low", "lift_high"))
        lines.append({"row": place, "x": scale.clamp(low), "x2": scale.clamp(high)})
        if scale.low <= row["lift"] <= scale.high:
            points.append({"row": place, "x": row["lift"], "shape": SHAPES[row["verdict"]]})
        if low < scale.low:
            arrows.append({"row": place, "x": scale.low, "shape": "triangle-left"})
        if high > scale.high:
            arrows.append({"row": place, "x": scale.high, "shape": "triangle-right"})

    inset = 6  # room for an arrow at either end
    across = alt.Scale(domain=[scale.low, scale.high], range=[inset, WIDTH - inset], nice=False)
    x = alt.X("x:Q", scale=across, axis=None)
    strips = alt.layer(
        alt.Chart(alt.NamedData("lines")).mark_rule().encode(x=x, x2="x2:Q", description="row:N"),
        alt.Chart(alt.NamedData("points"))
        .mark_point(size=100)
        .encode(x=x, shape=alt.Shape("shape:N", scale=None), description="row:N"),
    ).properties(width=WIDTH, height=18, padding=0, autosize="none")
    # Set afterwards, since Altair would otherwise check and copy every row.
    strips.datasets = {"lines": lines, "points": points + arrows}
    pictures = svg.by_description(svg.draw(strips))

    ticks = scale.axis(orient="bottom", grid=False, labelFlush=12, labelOverlap=True, labelSeparation=4)
    axis = (
        alt.Chart({"values": []})
        .mark_rule()
        .encode(x=alt.X("x:Q", scale=across, axis=ticks))
        .properties(width=WIDTH, height=1, padding={"bottom": 21}, autosize="none", background="transparent")
        .configure_view(stroke=None)
    )
    return IntervalPlot(
        strips=[pictures.get(str(place), Markup()) for place in range(len(rows))],
        axis=svg.whole_chart(svg.draw(axis)),
        zero=100 * (inset + (WIDTH - 2 * inset) * -scale.low / (scale.high - scale.low)) / WIDTH,
        is_cut=bool(arrows),
    )


def lift_over_time(arms: dict[str, list[Row]]) -> dict[str, Markup]:
    """A chart for each arm that has two looks to join, all on one scale."""
    usable = {arm: [row for row in looks if _is_drawable(row)] for arm, looks in arms.items()}
    usable = {arm: looks for arm, looks in usable.items() if len(looks) > 1}
    if not usable:
        return {}
    # The first row is never cut, and that should be the latest look.
    latest_first = sorted((row for looks in usable.values() for row in looks), key=lambda row: row["as_of"])[::-1]
    scale = Scale.around(latest_first, "lift_seq_low", "lift_seq_high", times_typical=2)
    return {arm: _time_chart(arms[arm], scale) for arm in usable}


def _is_drawable(look: Row) -> bool:
    return look["verdict"] != "invalid" and None not in (
        look["lift"],
        look["lift_seq_low"],
        look["lift_seq_high"],
    )


def _time_chart(looks: list[Row], scale: Scale) -> Markup:
    # Days are plain numbers, so that no time zone can move them.
    values: list[Row] = [{"day": _day_number(row["as_of"])} for row in looks]
    for value, row in zip(values, looks, strict=True):
        for name in ("lift", "lift_seq_low", "lift_seq_high"):
            value[name] = scale.clamp(row[name]) if _is_drawable(row) else None
    first, last = values[0]["day"], values[-1]["day"]
    days = alt.Axis(
        values=list(range(last, first - 1, -max(1, math.ceil((last - first) / 3)))),
        labelExpr=f"utcdate(datum.value * {MILLISECONDS_PER_DAY}) + ' ' + "
        f"{list(MONTHS)}[utcmonth(datum.value * {MILLISECONDS_PER_DAY})]",
        title=None,
        grid=False,
        labelFontSize=12,
        labelColor=GREY,
    )
    x = alt.X("day:Q", scale=alt.Scale(domain=[first, last], nice=False, zero=False), axis=days)

    def y(name: str) -> alt.Y:
        upward = alt.Scale(domain=[scale.low, scale.high], nice=False)
        return alt.Y(
            f"{name}:Q",
            scale=upward,
            axis=scale.axis(domain=False, ticks=False, labelPadding=5, gridColor="#e6e9ed"),
        )

    base = alt.Chart(alt.NamedData("looks"))
    chart = alt.layer(
        base.mark_area(color=BAND, opacity=0.8).encode(x=x, y=y("lift_seq_low"), y2="lift_seq_high:Q"),
        alt.Chart({"values": [{"lift": 0}]}).mark_rule(color=GREY, strokeDash=[4, 3]).encode(y=y("lift")),
        base.mark_line(color=INK).encode(x=x, y=y("lift")),
        alt.Chart({"values": values[-1:]}).mark_circle(color=INK, opacity=1, size=45).encode(x=x, y=y("lift")),
    ).properties(width=WIDTH, height=170, padding=4, autosize="fit")
    chart = chart.configure_view(stroke=None)
    chart.datasets = {"looks": values}
    return svg.whole_chart(svg.draw(chart))


def _day_number(day: date) -> int:
    return day.toordinal() - date(1970, 1, 1).toordinal()
