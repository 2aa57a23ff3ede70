"""The small trend behind each metric's row.

A report may hold thousands, and the charting library takes a tenth of a second and several kilobytes for each. So these
are written as paths, from numbers alone, and the style sheet colours them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

from markupsafe import Markup

from tightlift.config.days import day_number
from tightlift.report.formats import day_and_month, lift
from tightlift.report.reading import Row
from tightlift.report.scale import WIDTH, Scale, has_lift

LEFT, RIGHT, TOP, BOTTOM, HEIGHT = 52, WIDTH - 4, 4, 99, 118


def trend(looks: Sequence[Row], harm_limit: float | None = None, split_changes: Sequence[float] = ()) -> Markup:
    """Empty unless two looks have a lift."""
    usable = [look for look in looks if has_lift(look)]
    if len(usable) < 2:
        return Markup()
    scale = Scale.over_time(usable, including=() if harm_limit is None else [harm_limit])
    first, last = day_number(looks[0]["as_of"]), day_number(looks[-1]["as_of"])

    def x(day: float) -> int:
        return round(LEFT + (RIGHT - LEFT) * (day - first) / (last - first))

    def y(value: float) -> int:
        return round(BOTTOM - (BOTTOM - TOP) * scale.fraction(value))

    def points(run: Sequence[Row], column: str) -> str:
        return " ".join(f"{x(day_number(look['as_of']))} {y(look[column])}" for look in run)

    paths = {
        "band": "".join(
            f"M{points(run, 'band_low')} {points(run[::-1], 'band_high')}" for run in _runs(looks, _has_band)
        ),
        "zero": f"M{LEFT} {y(0)}H{RIGHT}",
        "limit": "" if harm_limit is None else f"M{LEFT} {y(harm_limit)}H{RIGHT}",
        "split": "".join(f"M{x(day)} {TOP}V{BOTTOM}" for day in split_changes if first <= day < last),
        # A step of no length shows a look that has no neighbour as a dot.
        "line": "".join(f"M{points(run, 'lift')}h0" for run in _runs(looks, has_lift)),
    }
    labels = [(LEFT - 4, y(tick) + 4, lift(tick).replace(".0%", "%")) for tick in scale.ticks(4.5)]
    labels += [
        (across, HEIGHT - 3, day_and_month(looks[end]["as_of"])) for across, end in ((LEFT + 30, 0), (RIGHT, -1))
    ]
    return Markup(
        f'<svg class="trend" viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="The change over time">'
        + "".join(f'<path class="{name}" d="{path}"/>' for name, path in paths.items() if path)
        + "".join(f'<text x="{across}" y="{down}">{text}</text>' for across, down, text in labels)
        + "</svg>"
    )


def _has_band(look: Row) -> bool:
    return has_lift(look) and look["band_low"] is not None


def _runs(looks: Sequence[Row], is_drawn: Callable[[Row], bool]) -> Iterator[list[Row]]:
    return (list(run) for drawn, run in groupby(looks, is_drawn) if drawn)
