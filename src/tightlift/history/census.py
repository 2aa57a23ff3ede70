"""A source's rows counted by day, and how today's counts differ from those that stored results were made from."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from tightlift.catalogue.layout import LINKED

EXPOSURES = "(exposures)"  # This source is one experiment's own rows of the assignments.
ASSIGNMENTS = "(assignments)"  # This one is the whole table, before its `where`.
UNDATED = 0  # A fact with no timestamp has all its rows on this day.

# A day with under this share of its rows left has expired or is half loaded, and has not been corrected.
MOSTLY_GONE = 0.5
# A day this small that is emptied between fuller ones is taken to have been corrected.
FEW_ROWS = 10
# The oldest day may lose up to this share of its rows, as when a user is erased, without being taken to expire.
ERASED_SHARE = 0.02
# Engines add up a checksum in no fixed order, which moves its last digits.
SAME_CHECKSUM = 1e-11


def linked_source(fact: str, id_type: str | None) -> str:
    return f"{fact}{LINKED}{id_type}"


def is_of_links(source: str) -> bool:
    return LINKED in source


def fact_of(source: str) -> str:
    return source.partition(LINKED)[0]


@dataclass(frozen=True)
class DayCount:
    rows: int = 0
    checksums: Mapping[str, float] = field(default_factory=dict)  # There is one for each expression in use.
    has_nulls: bool = False  # Some event that a metric wants has no usable value.

    def differs_from(self, other: DayCount) -> bool:
        """An expression that only one of the two has comes from an edited metric, and says nothing of the source."""
        return self.rows != other.rows or any(
            not math.isclose(self.checksums[key], other.checksums[key], rel_tol=SAME_CHECKSUM)
            for key in self.checksums.keys() & other.checksums.keys()
        )


Days = Mapping[int, DayCount]
NO_ROWS = DayCount()


@dataclass(frozen=True)
class Changes:
    changed: tuple[int, ...] = ()  # These days gained rows, or were corrected.
    gone: tuple[int, ...] = ()


def compare(was: Days, now: Days, days: range) -> Changes:
    differing = sorted(
        day
        for day in was.keys() | now.keys()
        if day in days and was.get(day, NO_ROWS).differs_from(now.get(day, NO_ROWS))
    )
    had_rows = sorted(day for day in was if day in days)
    share_left = {day: now.get(day, NO_ROWS).rows / was[day].rows for day in had_rows}
    first_left = next((day for day in had_rows if share_left[day] >= MOSTLY_GONE), days.stop)
    gone = {
        day for day in had_rows if share_left[day] < MOSTLY_GONE and (day < first_left or was[day].rows >= FEW_ROWS)
    }
    # Expiry by the hour leaves the oldest day in part. A clean-up, such as of robots, thins the later days too.
    later = [share_left[day] for day in had_rows if day > first_left]
    if later and share_left[first_left] < 1 <= min(later) and not any(day < first_left for day in now):
        lost = was[first_left].rows - now[first_left].rows
        is_erasure = first_left == had_rows[0] and lost < max(FEW_ROWS / 2, ERASED_SHARE * was[first_left].rows)
        gone |= set() if is_erasure else {first_left}
    return Changes(tuple(day for day in differing if day not in gone), tuple(sorted(gone)))
