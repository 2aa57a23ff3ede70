"""Which of the sources' changed or missing days a run takes into its totals, and which it must leave out."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property

from tightlift.history.available import NEVER
from tightlift.history.census import ERASED_SHARE, EXPOSURES, UNDATED, Changes
from tightlift.history.schedule import Scheduler
from tightlift.history.work import Choice


class Intake:
    def __init__(self, scheduler: Scheduler, choice: Choice | None) -> None:
        """`choice` is None where no look is computed."""
        self._scheduler, self._choice = scheduler, choice
        self._available, self._before = scheduler.available, scheduler.past.ledger
        self._kept_day = self._available.kept.day if self._available.kept else -NEVER
        self._last_due = max((look.look for look in scheduler.looks if look.is_due), default=-NEVER)

    def by_source(self, chosen: Callable[[str, Changes], Iterable[int]]) -> dict[str, tuple[int, ...]]:
        found = {source: sorted(set(chosen(source, each))) for source, each in self._scheduler.account.changes.items()}
        return {source: tuple(days) for source, days in found.items() if days}

    def was_read(self, source: str, day: int) -> bool:
        if self._choice is None or day > self._last_due:
            return False
        if day > self._kept_day or source == EXPOSURES:
            return day > self._kept_day or self._choice.rereads_units
        span = "during" if day >= self._available.first_day else "before"
        return self._last_due >= self._kept_day and not any(
            source in each.sources and each.span == span for each in self._choice.continued
        )

    def corrected(self, source: str, changes: Changes) -> Iterator[int]:
        return (day for day in changes.changed if self._had_settled(day) and self.was_read(source, day))

    def uncorrected(self, source: str, changes: Changes) -> Iterator[int]:
        """The results go on lacking a change after its day has expired, or has stopped being counted."""
        yield from (day for day in changes.changed if self._had_settled(day) and not self.was_read(source, day))
        for day in self._before.uncorrected.get(source, ()) if self._before else ():
            if day in changes.gone or (self._available.is_partly_checked and day <= self._kept_day):
                yield day

    def thinned(self, source: str, changes: Changes) -> Iterator[int]:
        """Rows that were removed on purpose stay away, so a later day's count tells that from a half load."""
        account, before = self._scheduler.account, self._before
        yield from (day for day in self.corrected(source, changes) if account.share_lost(source, day) > ERASED_SHARE)
        if before is None:
            return
        is_later = self._scheduler.settings.today > before.checked_on
        for day in before.thinned.get(source, ()):
            is_counted = day in account.days_of(source) and day not in changes.gone
            if not (is_counted and (is_later or day in changes.changed)):
                yield day

    def uncorrected_look_backs(self, source: str, changes: Changes) -> Iterator[int]:
        """Later units look back on the experiment's own days, but those totals also need the days before it."""
        if self._choice and not any(
            each.span == "before" and source in each.sources for each in self._choice.continued
        ):
            return
        yield from self._before.uncorrected_look_backs.get(source, ()) if self._before else ()
        reach = self._scheduler.settings.look_back_reach
        for day in self.corrected(source, changes):
            if any(day <= entered <= min(day + reach, self._kept_day) for entered in self._scheduler.exposure_days):
                yield day

    def missed(self, source: str, changes: Changes) -> Iterator[int]:
        """These days count as changed until all the totals have read them, whatever their rows become."""
        earlier = self._before.missed.get(source, ()) if self._before else ()
        yield from (day for day in changes.gone if day in earlier or self.was_read(source, day))
        yield from (day for day in earlier if day not in changes.gone and not self.was_read(source, day))
        yield from (day for day in changes.changed if self._was_partly_read(source, day))

    def _was_partly_read(self, source: str, day: int) -> bool:
        """New units' look-backs, and totals that start afresh, take a day as it is now, unlike the kept totals."""
        if self._choice is None or day > self._kept_day or source == EXPOSURES or self.was_read(source, day):
            return False
        is_looked_back_on = day > self._kept_day - self._scheduler.settings.look_back_reach
        return any(
            each not in self._choice.continued or (each.span == "before" and is_looked_back_on)
            for each in self._scheduler.definitions.totals
            if source in each.sources and (each.span == "before" or day >= self._available.first_day)
        )

    def _had_settled(self, day: int) -> bool:
        """Days that could still gain late rows are expected to change, and are not worth a word."""
        return day in self._settled_days or day == UNDATED

    @cached_property
    def _settled_days(self) -> range:
        if self._before is None:
            return range(0)
        first, last = self._before.counted
        return range(first, min(last, self._before.checked_on - self._scheduler.settings.late_days) + 1)
