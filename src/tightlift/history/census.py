"""A source's rows counted by day."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from tightlift.catalogue.layout import LINKED

EXPOSURES = "(exposures)"  # This source is one experiment's own rows of the assignments.
ASSIGNMENTS = "(assignments)"  # This one is the whole table, before its `where`.
UNDATED = 0  # A fact with no timestamp has all its rows on this day.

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

    def is_multiple_of(self, other: DayCount, times: int = 1) -> bool:
        """An expression that only one of the two has comes from an edited metric, and says nothing of the source."""
        return self.rows == times * other.rows and all(
            math.isclose(self.checksums[key], times * other.checksums[key], rel_tol=SAME_CHECKSUM)
            for key in self.checksums.keys() & other.checksums.keys()
        )


Days = Mapping[int, DayCount]
NO_ROWS = DayCount()
SOME_ROWS = DayCount(rows=1)  # This stands for a day that must have had rows, which no run counted.
