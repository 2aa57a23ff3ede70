"""Which looks an experiment has, the state of each in this run, and what that run must read and keep."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from tightlift.config.experiments import Experiment
from tightlift.config.settings import Settings
from tightlift.history import checking
from tightlift.history.accounting import Account
from tightlift.history.available import NEVER, Available
from tightlift.history.census import ASSIGNMENTS, EXPOSURES, UNDATED, Days
from tightlift.history.definitions import digest, experiment_digest, metric_digests, project_digest
from tightlift.history.generations import Holdings, holdings
from tightlift.history.ledger import KeptState, Ledger, Meaning
from tightlift.history.meanings import assignments_meaning, frame_meaning, metric_meaning
from tightlift.history.needs import needed_features, needed_metrics, with_companions
from tightlift.history.reading import Reading, Shortfall, shortfall
from tightlift.history.records import Record, StoredLook
from tightlift.history.states import Reason, Situation, reason_for
from tightlift.history.totals import Total, totals_of

ONLY_LOOK = 0  # Where there is no daily history, the one look has this number and is replaced on every run.


@dataclass(frozen=True)
class Scheduled:
    look: int
    look_day: int
    reason: Reason
    record: Record  # This is the record that a due look will get, or that a stored one has.
    generation: int = 0
    holdings: Holdings = field(default_factory=Holdings)
    shortfall: Shortfall | None = None

    @property
    def is_due(self) -> bool:
        return self.reason.state == "due"


class Definitions:
    """Today's digests and totals, which the experiments of one assignments table share."""

    def __init__(self, settings: Settings, daily_facts: Collection[str] = ()) -> None:
        self.settings, self.of_project = settings, project_digest(settings)
        self.of_metrics = metric_digests(settings)
        self.meanings = {name: metric_meaning(settings, metric) for name, metric in settings.metrics.items()}
        self.totals = list(totals_of(settings, daily_facts))

    def record(self, experiment: Experiment, metrics: Collection[str], reading: Reading) -> Record:
        definition = experiment_digest(self.settings, self.of_project, experiment)
        return Record(definition, {name: self.of_metrics[name] for name in metrics}, {}, False, False, reading)

    def only_look(self, experiment: Experiment, reading: Reading, is_audited: bool) -> Scheduled:
        record = self.record(experiment, needed_metrics(self.settings, experiment), reading)
        return Scheduled(ONLY_LOOK, self.settings.today, Reason.ONLY_LOOK, replace(record, has_buckets=is_audited))


@dataclass(frozen=True)
class Past:
    """What earlier runs left of one experiment."""

    stored: Mapping[int, StoredLook]
    ledger: Ledger | None = None
    checksums: Mapping[int, float] = field(default_factory=dict)  # These are of the looks that the ledger describes.
    kept: KeptState | None = None


class Scheduler:
    """For one experiment with a daily history. `census` is None where its sources are not checked in this run."""

    def __init__(
        self,
        definitions: Definitions,
        experiment: Experiment,
        reading: Reading,
        past: Past,
        census: Mapping[str, Days] | None,
    ) -> None:
        settings = self.settings = definitions.settings
        self.definitions, self.experiment, self.reading, self.census = definitions, experiment, reading, census
        self.is_rebuilt = checking.is_rebuilt(settings, experiment)
        self.stored = {day: look for day, look in past.stored.items() if day != ONLY_LOOK and experiment.holds(day)}
        self.past = Past({}) if self.is_rebuilt else past
        self.needed = needed_metrics(settings, experiment)
        self.record = definitions.record(experiment, self.needed, reading)
        companions = tuple(name for name, metric in settings.metrics.items() if metric.is_companion)
        self.meaning = Meaning(frame_meaning(settings, experiment), definitions.meanings, companions)
        self.meanings = {**(past.ledger.meanings if past.ledger else {}), self.record.definition: self.meaning}
        self.ignored_from: int | None = None
        self._holdings: dict[tuple[str, ...], Holdings] = {}

    @cached_property
    def exposure_days(self) -> list[int]:
        """The days that have exposures, or that had them before they expired."""
        assert self.census is not None
        gone = self.account.changes[EXPOSURES].gone
        unchecked = (day for day in self.account.was[EXPOSURES] if day not in self.account.checked)
        return sorted(day for day in {*self.census[EXPOSURES], *gone, *unchecked} if self.experiment.holds(day))

    @cached_property
    def account(self) -> Account:
        assert self.census is not None and self.experiment.check_from is not None
        ledger, stored = self.past.ledger, {} if self.is_rebuilt else self.stored
        had = [*(ledger.days.get(EXPOSURES, ()) if ledger else ()), *(day for day in stored if stored[day].rows)]
        first_day = min(filter(self.experiment.holds, [*self.census[EXPOSURES], *had]), default=self.settings.today)
        last_day = checking.last_day_of(self.settings, self.experiment, [*self.census[EXPOSURES], *had])
        checked = range(self.experiment.check_from, min(last_day, self.settings.today) + 1)
        return Account(self.settings, self.census, ledger, stored, first_day, checked)

    @cached_property
    def units_frame(self) -> str:
        return digest(assignments_meaning(self.settings), self.experiment.opens_at)

    def kept_frame(self, day: int) -> str:
        reading = self.reading.up_to(day)
        return digest(self.units_frame, reading.enrols_until, reading.closes_at)

    @cached_property
    def available(self) -> Available:
        kept, account = self.past.kept, self.account
        kept = kept if kept and kept.frame == self.kept_frame(kept.day) else None
        is_partly_checked = kept is not None and account.checked.start > account.first_day
        return Available(account.first_day, account.changes, kept, is_partly_checked)

    def totals_for(self, metrics: Collection[str], with_covariates: bool = False) -> list[Total]:
        features = needed_features(self.settings, self.experiment, metrics)
        return [
            each
            for each in self.definitions.totals
            if each.feature in features or (with_covariates and (each.feature is None or each.feature.is_covariate))
        ]

    @cached_property
    def looks(self) -> list[Scheduled]:
        if self.census is None:
            return [self._as_stored(day, Reason.UNCHECKED) for day in sorted(self.stored)]
        return list(self._checked_looks())

    def _checked_looks(self) -> Iterator[Scheduled]:
        days, last_live = self._days(), None
        has_lost_units = not self.available.has_units(NEVER)
        for day in sorted(days | self.stored.keys()):
            has_buckets = day == max(days, default=None) and checking.is_audited(self.settings, self.experiment)
            # With their first exposures gone, returning units look new, and must not revive an idle experiment.
            if has_lost_units and day not in self.stored and last_live != day - 1:
                self.ignored_from = self.ignored_from or (day if day in self.exposure_days else None)
            elif look := self._look(day, has_buckets):
                last_live = day if look.is_due or self.stored[day].rows else last_live
                yield look

    def _days(self) -> set[int]:
        today, end_date, seen = self.settings.today, self.experiment.end_date, self.exposure_days
        if end_date is not None:
            return set(range(seen[0], min(end_date, today) + 1) if seen else [])
        return {day for each in seen for day in range(each, min(each + self.settings.idle_days, today) + 1)}

    def _look(self, day: int, has_buckets: bool) -> Scheduled | None:
        wanted = replace(
            self.record,
            sources=self._first_days(day),
            settled=day <= self.settings.today - self.settings.late_days,
            has_buckets=has_buckets,
            reading=self.reading.up_to(day),
        )
        age = Situation(days_old=self.settings.today - day, late_days=self.settings.late_days, is_stored=False)
        if day not in self.stored:
            return Scheduled(day, day, Reason.MISSING, self._with_gaps(wanted, day))

        was, held = self.stored[day].record, self._held(day)
        meaning = self.meanings.get(was.definition)
        lacking = held.lacking if self.stored[day].rows else ()
        addable = [
            name for name in lacking if self._is_exact(with_companions(self.settings, self.experiment, [name]), day)
        ]
        reason = reason_for(
            replace(
                age,
                is_stored=True,
                is_rebuilt=self.is_rebuilt,
                is_redefined=meaning is None or meaning.frame != self.meaning.frame,
                is_read_otherwise=was.reading != wanted.reading,
                was_settled=was.settled,
                source_changed=self.is_stale(day),
                aa_tests_moved=was.has_buckets != has_buckets,
                lacks_metrics=bool(addable) or not set(lacking) <= set(self.meaning.companions),
                can_be_redone=self._is_exact(set(self.needed) - set(lacking), day) and self._has_covariates(day),
                can_be_extended=bool(addable) and not self.is_stale(day),
            )
        )
        if reason is None or reason.state != "due":
            return reason and self._as_stored(day, reason)
        if reason is not Reason.NEW_METRIC:
            return Scheduled(day, day, reason, self._with_gaps(wanted, day))
        generation = max(self.stored[day].records) + 1
        metrics = {
            name: self.definitions.of_metrics[name] for name in with_companions(self.settings, self.experiment, addable)
        }
        later = {**held.later, **dict.fromkeys(addable, generation)}
        held = replace(held, later=later, lacking=tuple(name for name in lacking if name not in addable))
        return Scheduled(
            day, day, reason, replace(wanted, metrics=metrics, has_buckets=was.has_buckets), generation, held
        )

    def is_stale(self, day: int) -> bool:
        """Whether a stored look may differ from what the sources hold now."""
        ledger, changes = self.past.ledger, self.account.changes.values()
        if ledger is None:
            return self.settings.this_run.is_full_refresh
        # A fact with no timestamp has no past, so a change to it reaches only the latest look.
        is_latest = day == max(each for each in self.stored if self.stored[each].rows or each == day)
        if is_latest and any(UNDATED in each.changed for each in changes):
            return True
        # A run that stopped after storing a look left no word of what it was made from.
        is_unaccounted = self.past.checksums.get(day) != self.stored[day].checksum
        return day >= self.available.first_change or day in ledger.stale_looks or is_unaccounted

    def _is_exact(self, metrics: Collection[str], day: int) -> bool:
        totals = self.totals_for(metrics)
        return self.available.has_units(day) and all(self.available.is_exact(each, day) for each in totals)

    def _has_covariates(self, day: int) -> bool:
        """An open look does without an expired look-back. A settled one is worth more as it is."""
        kept, record = self.available.kept, self.stored[day].record
        if (kept and day >= kept.day) or not record.settled or day >= self.settings.today - self.settings.late_days:
            return True
        return all(self.available.is_exact(each, day) for each in self.totals_for((), with_covariates=True))

    def _with_gaps(self, record: Record, day: int) -> Record:
        """The record, naming the metrics that this look must compute with some of their rows gone."""
        kept = self.available.kept

        def is_whole(total: Total) -> bool:
            began_late = kept is not None and total.meaning in kept.incomplete
            is_mended = self.available.is_readable(total.sources, total.span) and self.available.is_readable(
                [EXPOSURES], "column"
            )
            return self.available.is_exact(total, day) and (is_mended or not began_late)

        gaps = {each.feature for each in self.definitions.totals if not is_whole(each)}
        if not gaps and self.available.has_units(day):
            return record
        metrics, has_units = self.settings.metrics, self.available.has_units(day)
        return replace(
            record, incomplete=tuple(n for n in record.metrics if not has_units or gaps & set(metrics[n].parts))
        )

    def _as_stored(self, day: int, reason: Reason) -> Scheduled:
        record = self.stored[day].record
        lacks = shortfall(record.reading, self.reading.up_to(day))
        return Scheduled(day, day, reason, record, holdings=self._held(day), shortfall=lacks)

    def _held(self, day: int) -> Holdings:
        look = self.stored[day]
        key = tuple(digest(each.definition, sorted(each.metrics)) for each in look.records.values())
        if key not in self._holdings:
            digests = self.definitions.of_metrics
            self._holdings[key] = holdings(self.settings, self.needed, look, self.meaning, self.meanings, digests)
        return self._holdings[key]

    @cached_property
    def _first_rows(self) -> dict[str, int]:
        assert self.census is not None
        tables = {ASSIGNMENTS: self.settings.assignments, **self.settings.facts}
        return {
            tables[source].clock: min(
                [NEVER, *self.account.was[source], *(day for day in now if day in self.account.checked)]
            )
            for source, now in self.census.items()
            if source in tables and self.account.days_of(source) == self.account.checked
        }

    def _first_days(self, day: int) -> dict[str, int]:
        """With these a look can tell expiry even if the ledger is lost."""
        earliest = min(day, self.account.first_day)
        return {clock: min(max(first, earliest), day + 1) for clock, first in self._first_rows.items()}
