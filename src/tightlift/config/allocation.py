"""The `allocation` cell: the planned split, or one for each period, as in `a:90,b:10; from 2026-03-08 a:50,b:50`."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from tightlift.config.cells import read_allocation
from tightlift.config.clock import IN_UTC, Clock
from tightlift.config.labels import match_label
from tightlift.config.times import DATE, OFFSET, TIME, read_moment

NEXT_PERIOD = re.compile(r"(?:^|[\s;,]+)from\s+(?=\d{1,4}[-/.]\d)", re.IGNORECASE)
AT_TIME = rf"(?:\s+at\s+|\s+|T)(?P<time>{TIME}(?:\s*(?:{OFFSET}|z|utc|gmt)|\s+[a-z]+/[\w/+-]+)?)"
FROM = re.compile(rf"(?P<date>{DATE})(?:{AT_TIME})?(?P<gap>[\s:,;]+)(?P<split>\S.*)", re.IGNORECASE | re.DOTALL)
EXAMPLE = "control:90,b:10; from 2026-03-08 15:00 control:50,b:50"


@dataclass(frozen=True)
class Period:
    """A unit belongs to the period in which it, or its cluster, was first exposed."""

    weights: Mapping[str, float]
    starts_at: int | None = None  # The first period has no start.

    def weights_of(self, logged: Collection[str]) -> dict[str, float]:
        """The weights by the labels that were logged, where the typed ones match them."""
        planned: dict[str, float] = defaultdict(float)
        for typed, weight in self.weights.items():
            planned[match_label(typed, logged) or typed] += weight
        return dict(planned)


def read_periods(cell: str, clock: Clock = IN_UTC) -> tuple[Period, ...]:
    first, *later = NEXT_PERIOD.split(cell)
    if not first.strip():
        raise ValueError(f"give the first split no date, as in {EXAMPLE}")
    periods = [Period(read_allocation(first))]
    for text in later:
        periods.append(_read_later(text, periods[0], clock))
    starts = [each.starts_at or 0 for each in periods[1:]]
    if starts != sorted(set(starts)):
        raise ValueError("list the periods in order of time, each with a start of its own")
    return tuple(periods)


def _read_later(text: str, first: Period, clock: Clock) -> Period:
    if not (found := FROM.fullmatch(text)):
        raise ValueError(f"start each later split with its date, year first, as in {EXAMPLE}")
    time, split = found["time"], found["split"]
    # In `from 2026-03-08 0:50,1:50`, what looks like a time is the share of an arm called 0.
    if time and "," in found["gap"] and time.partition(":")[0] in first.weights:
        time, split = None, text[found.start("time") :]
    moment = read_moment(f"{found['date']} {time}" if time else found["date"], clock)
    if moment.unread:
        raise ValueError(f"'{moment.unread}' is no time or zone; write 15:00 for {clock.name}, or 15:00+01:00")
    return Period(read_allocation(split), moment.start)


def as_cell(periods: Sequence[Period], clock: Clock = IN_UTC) -> str:
    return "; ".join(
        ("" if period.starts_at is None else f"from {clock.text(period.starts_at)} ")
        + ",".join(f"{arm}:{weight:g}" for arm, weight in period.weights.items())
        for period in periods
    )
