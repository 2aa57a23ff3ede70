"""The first step of a night: an experiment's census against its ledger, day by day."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from itertools import pairwise

from tightlift.config.experiments import Experiment
from tightlift.config.settings import Settings
from tightlift.config.sources import FOREVER, Source
from tightlift.history import checking, format_1
from tightlift.history.census import ASSIGNMENTS, EXPOSURES, NO_ROWS, SOME_ROWS, UNDATED, Days, fact_of, is_of_links
from tightlift.history.days import DayState, SourceDay, losses_by_age, losses_by_rows, move_on
from tightlift.history.ledger import Ledger
from tightlift.history.meanings import assignments_meaning
from tightlift.history.records import StoredLook

# A source starts late, and is not merely sparse, if at its usual rate it would have had this many rows before.
FEWEST_ABSENT_ROWS = 20

Records = dict[int, SourceDay]
_BLANK = (SourceDay(), SourceDay(DayState.ABSENT))  # Each run finds the absent days afresh.


def table_of(source: str) -> str:
    """The source that counts all the rows of the same table, and so shows which days have expired."""
    return ASSIGNMENTS if source == EXPOSURES else fact_of(source)


class DayComparison:
    def __init__(
        self,
        settings: Settings,
        experiment: Experiment,
        census: Mapping[str, Days],
        ledger: Ledger | None,
        stored: Mapping[int, StoredLook],
        calendar: checking.Calendar,
    ) -> None:
        assert experiment.check_from is not None
        self.settings, self.experiment, self.census, self.ledger = settings, experiment, census, ledger
        self._stored, self._calendar, self.known = stored, calendar, ledger.sources if ledger else {}
        self._night = max(settings.today, calendar.reached)  # A run for an earlier day is no later night.
        had = [*(ledger.rows_by_day(EXPOSURES) if ledger else ()), *(day for day in stored if stored[day].rows)]
        # The first exposure was on this day, and earlier days are of the look-back.
        self.first_day = min(filter(experiment.holds, [*census[EXPOSURES], *had]), default=settings.today)
        last_day = checking.last_day_of(settings, experiment, [*census[EXPOSURES], *had])
        self.checked = range(experiment.check_from, min(last_day, settings.today) + 1)

        self.was = {source: dict(record.days) for source, record in self.known.items()}
        self.was |= {source: self._recorded(source) for source in census}
        self._losses = {source: self._losses_of(source) for source in census if table_of(source) == source}
        if ledger and ledger.assignments != assignments_meaning(settings):
            # Another `where` selects other exposures, so only the whole table can show which days have expired.
            expired = {day: own for day, own in self.was[EXPOSURES].items() if day in self._losses[ASSIGNMENTS]}
            self.was[EXPOSURES] = self._as_they_are(EXPOSURES) | expired
        # These are the records before this run has read anything.
        self.days = {source: self._compared(source) for source in census}

    def days_of(self, source: str) -> range:
        """The days that were counted and that matter to this experiment."""
        fact = self.settings.facts.get(fact_of(source))
        if fact and not fact.timed:
            return range(UNDATED, UNDATED + 1)
        # Links with no times reach no look-back, so they do not matter before the first exposure.
        if is_of_links(source) and (route := self.settings.route_of(fact_of(source))) and not route.has_link_times:
            return range(max(self.first_day, self.checked.start), self.checked.stop)
        return self.checked

    def zones(self, source: str) -> str:
        return f"{self._table(source).timezone or 'UTC'} in {self.settings.timezone}"

    def moved_on(self, source: str, day: int, is_read: bool) -> SourceDay:
        was, now = self.was[source].get(day, SourceDay()), self.census[source].get(day, NO_ROWS)
        return move_on(was, now, self._losses[table_of(source)].get(day), self._night, is_read)

    @cached_property
    def changed(self) -> dict[str, list[int]]:
        """The days that the results do not hold as they are now, in the sources that have any."""
        unread = {
            source: [
                day for day, own in records.items() if own.state == DayState.UNREAD and day in self.days_of(source)
            ]
            for source, records in self.days.items()
        }
        return {source: days for source, days in unread.items() if days and source != ASSIGNMENTS}

    @cached_property
    def thinned(self) -> set[int]:
        """The days that have begun to lose rows tonight."""
        read = [(day, self.moved_on(source, day, True)) for source, days in self.changed.items() for day in days]
        waiting = [item for source, days in self.days.items() if source != ASSIGNMENTS for item in days.items()]
        return {day for day, own in read + waiting if own.state == DayState.THINNED and own.since == self._night}

    def _table(self, source: str) -> Source:
        return self.settings.facts.get(fact_of(source), self.settings.assignments)

    def _as_they_are(self, source: str) -> Records:
        days = self.days_of(source)
        return {day: SourceDay(count=count) for day, count in self.census[source].items() if day in days}

    def _recorded(self, source: str) -> Records:
        """A source that is new to the ledger is taken to be as the stored looks found it."""
        known, days = self.known.get(source), self.days_of(source)
        if known and known.zones not in ("", self.zones(source)):
            # Counts made in another zone cannot be compared with today's. They show only which days have expired.
            now = self.census[source].keys()
            expired = {day: own for day, own in known.days.items() if not now & {day - 1, day, day + 1}}
            return self._as_they_are(source) | expired
        records = dict(known.days) if known else self._as_they_are(source)
        if days != self.checked or is_of_links(source):
            return records
        # Days may have come and expired between two runs.
        starts = min((day for day in self.census[source] if day in days), default=days.start if known else days.stop)
        if known is None:
            first_held = format_1.first_day_held(self.settings, self._stored, source)
            unseen = range(max(first_held, self.first_day), starts) if first_held else range(0)
        else:
            has_expired = source != EXPOSURES and any(own.count.rows and day < starts for day, own in records.items())
            unseen = range(max(known.last_day + 1, days.start), starts) if has_expired else range(0)
        return dict.fromkeys(unseen, SourceDay(count=SOME_ROWS)) | records

    def _last_old_day(self, source: str) -> int | None:
        """A run comes the day after its as_of, so the oldest of a table's days has begun to go by then."""
        retention = self._table(source).retention_days
        return self._calendar.latest + 1 - retention if isinstance(retention, int) else None

    def _losses_of(self, table: str) -> dict[int, DayState]:
        days, now = self.days_of(table), self.census[table]
        records = {day: own for day, own in self.was[table].items() if day in days}
        if self._table(table).retention_days == FOREVER:
            return {}
        if days != self.checked:
            return {} if now else {UNDATED: DayState.EXPIRED}
        if (last_old_day := self._last_old_day(table)) is not None:
            return losses_by_age(records, now, last_old_day)
        return losses_by_rows(records, now, any(day < days.start for day in now), self._night)

    def _compared(self, source: str) -> Records:
        was, days = self.was[source], self.days_of(source)
        records = was | {day: self.moved_on(source, day, False) for day in {*was, *self.census[source]} if day in days}
        records = {day: own for day, own in sorted(records.items()) if own.count.rows or own not in _BLANK}
        return records | dict.fromkeys(self._absent(source, records), SourceDay(DayState.ABSENT))

    def _absent(self, source: str, records: Records) -> range:
        """The experiment's days from before the source's first row."""
        counts = {day: own.count for day, own in records.items() if own.count.rows} | dict(self.census[source])
        days = sorted(day for day in counts if day <= self.settings.today)
        if not days or table_of(source) != source or self.days_of(source) != self.checked:
            return range(0)
        start = (source == ASSIGNMENTS and self.experiment.start_date) or self.first_day
        absent = range(start, min(days[0], *records, self.checked.stop))
        rate = sum(counts[day].rows for day in days) / (days[-1] - days[0] + 1)
        longest_gap = max((later - day - 1 for day, later in pairwise(days)), default=0)
        is_sparse = len(absent) <= longest_gap or rate * len(absent) < FEWEST_ABSENT_ROWS
        return range(start, min(absent.stop, self._last_old_day(source) or start)) if is_sparse else absent
