"""What an experiment's sources and kept totals can still give exactly."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from tightlift.history.census import EXPOSURES, Changes
from tightlift.history.ledger import KeptState
from tightlift.history.totals import Total

NEVER = 10**9


@dataclass(frozen=True)
class Available:
    first_day: int  # The experiment's first exposure was on this day, and earlier days are of the look-back.
    changes: Mapping[str, Changes]  # These are by source.
    kept: KeptState | None
    is_partly_checked: bool = False  # Only the days after the kept totals were counted.

    def gone(self, sources: Iterable[str], span: str) -> list[int]:
        days = (day for source in sources for day in self.changes[source].gone)
        return sorted(day for day in days if span != "during" or day >= self.first_day)

    def changed(self, sources: Iterable[str], span: str) -> list[int]:
        days = (day for source in sources for day in self.changes[source].changed)
        return sorted(day for day in days if span != "during" or day >= self.first_day)

    def is_kept(self, total: Total) -> bool:
        return self.kept is not None and total.meaning in self.kept.columns

    def is_readable(self, sources: Iterable[str], span: str) -> bool:
        """Whether it can be read again from its first day."""
        return not self.is_partly_checked and not self.gone(sources, span)

    def has_settled_change(self, sources: Iterable[str], span: str) -> bool:
        return self.kept is not None and min(self.changed(sources, span), default=NEVER) <= self.kept.day

    def is_exact(self, total: Total, day: int) -> bool:
        """Whether the total can be had for this day's look with no rows missing."""
        if total.span == "untimed":
            return not self.gone(total.sources, total.span)
        if self.is_readable(total.sources, total.span):
            return True
        gone = [each for each in self.gone(total.sources, total.span) if each <= day]
        if self.kept is None or not self.is_kept(total):
            return not gone and not self.is_partly_checked
        return (total.span != "during" or day >= self.kept.day) and not any(each > self.kept.day for each in gone)

    def has_units(self, day: int) -> bool:
        after = self.kept.day if self.kept else -NEVER
        return not any(after < each <= day for each in self.changes[EXPOSURES].gone)

    @cached_property
    def first_change(self) -> int:
        return min((day for each in self.changes.values() for day in each.changed if day), default=NEVER)
