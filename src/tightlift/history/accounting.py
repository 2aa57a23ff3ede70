"""An experiment's census against its ledger: what has changed, and what the ledger says after this run."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

from tightlift.config.settings import Settings
from tightlift.history.census import (
    ASSIGNMENTS,
    EXPOSURES,
    NO_ROWS,
    UNDATED,
    Changes,
    DayCount,
    Days,
    compare,
    fact_of,
    is_of_links,
)
from tightlift.history.ledger import Ledger
from tightlift.history.meanings import assignments_meaning
from tightlift.history.records import StoredLook

SOME_ROWS = DayCount(rows=1)  # This stands for a day that is known to have had rows, but not how many.


def _in_new_days(was: Days, now: Days) -> Days:
    """Counts made in another zone cannot be compared with today's. They show only which days have since expired."""
    return {**now, **{day: count for day, count in was.items() if not now.keys() & {day - 1, day, day + 1}}}


@dataclass(frozen=True)
class Account:
    settings: Settings
    census: Mapping[str, Days]  # These are today's counts, by source.
    ledger: Ledger | None
    stored: Mapping[int, StoredLook]
    first_day: int
    checked: range  # These are the days that were counted and that matter to this experiment.

    def days_of(self, source: str) -> range:
        fact = self.settings.facts.get(fact_of(source))
        if fact and not fact.timed:
            return range(UNDATED, UNDATED + 1)
        # Links with no times reach no look-back, so they do not matter before the first exposure.
        if is_of_links(source) and (route := self.settings.route_of(fact_of(source))) and not route.has_link_times:
            return range(max(self.first_day, self.checked.start), self.checked.stop)
        return self.checked

    @cached_property
    def zones(self) -> dict[str, str]:
        """The zones that decide which day each source's rows fall on."""
        settings = self.settings
        tables = {source: settings.facts.get(fact_of(source), settings.assignments) for source in self.census}
        return {source: f"{table.timezone or 'UTC'} in {settings.timezone}" for source, table in tables.items()}

    def share_lost(self, source: str, day: int) -> float:
        was, now = (days[source].get(day, NO_ROWS).rows for days in (self.was, self.census))
        return 1 - now / was if now < was else 0

    def has_lost_rows(self, source: str) -> bool:
        return any(self.share_lost(source, day) > 0 for day in self.changes[source].changed)

    @cached_property
    def was(self) -> dict[str, Days]:
        """The counts that the stored looks were made from. A source that is new to the ledger has today's."""
        known = dict(self.ledger.days) if self.ledger else {}
        for source, zones in self.ledger.zones.items() if self.ledger else ():
            if self.zones.get(source, zones) != zones:
                known[source] = _in_new_days(known[source], self.census[source])
        if self.ledger and self.ledger.assignments != assignments_meaning(self.settings):
            # Another `where` selects other exposures, so only the whole table can show which days have expired.
            gone = compare(known.get(ASSIGNMENTS, {}), self.census[ASSIGNMENTS], self.checked).gone
            lost = {day: count for day, count in known.get(EXPOSURES, {}).items() if day in gone}
            known[EXPOSURES] = {**self.census[EXPOSURES], **lost}
        return {source: known.get(source) or self._first_count(source) for source in self.census}

    def _first_count(self, source: str) -> Days:
        now = {day: count for day, count in self.census[source].items() if day in self.days_of(source)}
        if self.ledger and source in self.ledger.days:
            return {}
        first_look = min((day for day, look in self.stored.items() if look.rows), default=None)
        if first_look is None or self.days_of(source) != self.checked or is_of_links(source):
            return now
        # Looks stored with no ledger record only the first day that each source held, under its model's name.
        held = self.stored[first_look].record.sources
        if source in (EXPOSURES, ASSIGNMENTS):
            expected = first_look
        elif (clock := self.settings.facts[source].clock) in held:
            expected = self._first_held(clock)
        elif (
            clocks := {each.clock for each in (*self.settings.assignment_tables, *self.settings.facts.values())}
        ) >= held.keys():
            return now
        else:
            expected = min(self._first_held(each) for each in held.keys() - clocks)
        starts = min(now, default=self.checked.stop)
        # On another clock the same first rows may fall a day later.
        expected += self.stored[first_look].record.reading.clock != self.settings.clock
        return {**dict.fromkeys(range(max(expected, self.first_day), starts), SOME_ROWS), **now}

    def _first_held(self, clock: str) -> int:
        """A look that came before a source's first row records the day after its own."""
        held = (look.record.sources.get(clock, day + 1) for day, look in self.stored.items())
        return min(
            (first for first, day in zip(held, self.stored, strict=True) if first <= day), default=self.checked.stop
        )

    @cached_property
    def changes(self) -> dict[str, Changes]:
        found = {}
        for source, now in self.census.items():
            changes = compare(self.was[source], now, self.days_of(source))
            missed = self.ledger.missed.get(source, ()) if self.ledger else ()
            # A day that some of the totals have missed, and that is there now, is as new as a late row.
            is_back = {day for day in missed if day in self.days_of(source) and day not in changes.gone and day in now}
            gone = {*changes.gone, *self._expired_unseen(source)}
            found[source] = Changes(tuple(sorted({*changes.changed, *is_back} - gone)), tuple(sorted(gone)))
        del found[ASSIGNMENTS]
        # Once every day is back, the look-back can take the changes that it had to leave out.
        if self.ledger and not any(each.gone for each in found.values()):
            for source in found.keys() & self.ledger.uncorrected_look_backs.keys():
                owed = (day for day in self.ledger.uncorrected_look_backs[source] if day in self.days_of(source))
                found[source] = Changes(tuple(sorted({*found[source].changed, *owed})))
        return found

    def _expired_unseen(self, source: str) -> list[int]:
        """After a long pause, days may have come and expired between two runs."""
        now = [day for day in self.census[source] if day in self.checked]
        if self.ledger is None or not self.was[source] or self.days_of(source) != self.checked or is_of_links(source):
            return []
        starts = min(now, default=self.checked.start)
        before = [day for day in self.ledger.missed.get(source, ()) if day < starts and day in self.checked]
        if min(self.was[source]) >= starts or source == EXPOSURES:
            return before
        return [*before, *range(max(self.ledger.checked_on + 1, self.checked.start), starts)]

    def counts_after(self, was_read: Callable[[str, int], bool]) -> dict[str, Days]:
        """A day keeps its old count while it is gone, or while its change has not reached the totals."""
        after: dict[str, Days] = {}
        for source, now in self.census.items():
            changes = self.changes.get(source) or Changes(gone=compare(self.was[source], now, self.checked).gone)
            held = {*changes.gone, *(day for day in changes.changed if not was_read(source, day))}
            days = self.days_of(source)
            old = {day: count for day, count in self.was[source].items() if day in held or day not in days}
            after[source] = old | {day: count for day, count in now.items() if day in days and day not in held}
        return after
