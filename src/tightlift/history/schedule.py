"""Which looks an experiment has, and the state of each in this run."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from tightlift.catalogue.layout import RECENT
from tightlift.config.experiments import Experiment
from tightlift.config.settings import Settings, covers
from tightlift.history.definitions import experiment_digest, metric_digests, project_digest
from tightlift.history.needs import needed_metrics
from tightlift.history.reading import Reading, Shortfall, shortfall
from tightlift.history.records import Record, StoredLook
from tightlift.history.states import Reason, Situation, reason_for

ONLY_LOOK = 0  # Where there is no daily history, the one look has this number and is replaced on every run.


@dataclass(frozen=True)
class Scheduled:
    look: int
    look_day: int
    first_day: int
    active_since: int  # The look exists only if a new unit came on this day or later.
    reason: Reason
    record: Record
    shortfall: Shortfall | None = None


class Scheduler:
    def __init__(self, settings: Settings, first_days: Mapping[str, int | None]) -> None:
        """`first_days` is the first day that each source still holds."""
        self.settings, self.first_days = settings, first_days
        self.of_project, self.of_metrics = project_digest(settings), metric_digests(settings)

    def looks(
        self, experiment: Experiment, reading: Reading, exposure_days: list[int], stored: Mapping[int, StoredLook]
    ) -> Iterator[Scheduled]:
        """`exposure_days` are in order, and within the experiment's dates."""
        settings, today = self.settings, self.settings.today
        definition = experiment_digest(settings, self.of_project, experiment)
        of_metrics = {name: self.of_metrics[name] for name in needed_metrics(settings, experiment)}
        if experiment.id == RECENT or not settings.dated:
            first_day = today - settings.planning.days + 1 if settings.dated else 0
            record = Record(definition, of_metrics, {}, False, self._is_audited(experiment), reading)
            if exposure_days or experiment.id == RECENT:
                yield Scheduled(ONLY_LOOK, today, first_day, first_day, Reason.ONLY_LOOK, record)
            return

        days = self._days(experiment, exposure_days)
        last_day = max(days, default=None)
        rebuild = settings.rebuild if isinstance(settings.rebuild, bool) else covers(settings.rebuild, experiment.id)
        has_expired, last_live = False, None
        for day in sorted(days | {day for day in stored if experiment.holds(day) and day != ONLY_LOOK}):
            first_day, was = min([day, *exposure_days[:1]]), stored[day].record if day in stored else None
            situation = Situation(
                wanted=Record(
                    definition,
                    of_metrics,
                    {clock: _clamp(first, first_day, day + 1) for clock, first in self.first_days.items()},
                    settled=day <= today - settings.late_days,
                    has_buckets=day == last_day and self._is_audited(experiment),
                    reading=reading.up_to(day),
                ),
                stored=was,
                days_old=today - day,
                late_days=settings.late_days,
                is_rebuilt=rebuild,
                has_expired=was is not None and (not exposure_days or self._has_expired(experiment, day, was)),
            )
            reason = reason_for(situation)
            has_expired |= reason is Reason.EXPIRED
            # With their first exposures gone, returning units look new, and must not revive an idle experiment.
            if reason is None or (has_expired and was is None and last_live != day - 1):
                continue
            if reason.state == "due" or stored[day].rows:
                last_live = day
            active_since = day - settings.idle_days if experiment.end_date is None else first_day
            record = situation.wanted if reason.state == "due" else stored[day].record
            lacks = shortfall(record.reading, situation.wanted.reading)
            yield Scheduled(day, day, first_day, active_since, reason, record, lacks)

    def _days(self, experiment: Experiment, exposure_days: list[int]) -> set[int]:
        today = self.settings.today
        if experiment.end_date is not None:
            return set(range(exposure_days[0], min(experiment.end_date, today) + 1) if exposure_days else [])
        idle_days = self.settings.idle_days
        return {day for seen in exposure_days for day in range(seen, min(seen + idle_days, today) + 1)}

    def _has_expired(self, experiment: Experiment, day: int, was: Record) -> bool:
        for clock, held_from in was.sources.items():
            needed_from = max(held_from, experiment.start_date or held_from)
            if clock in self.first_days and needed_from <= day:
                first_day = self.first_days[clock]
                if first_day is None or first_day > needed_from:
                    return True
        return False

    def _is_audited(self, experiment: Experiment) -> bool:
        options = self.settings.aa_tests
        return options is not None and experiment.id != RECENT and covers(options.experiments, experiment.id)


def _clamp(day: int | None, earliest: int, latest: int) -> int:
    return latest if day is None else min(max(day, earliest), latest)
