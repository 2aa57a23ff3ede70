"""Which looks an experiment has, and which of them this run computes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

from tightlift.config.experiments import Experiment
from tightlift.config.settings import RECENT, Settings, covers
from tightlift.history.needs import needed_metrics
from tightlift.history.records import Record, StoredLook, experiment_digest, metric_digests, project_digest

# A frozen look is kept as it is, because the source data that made it has since expired.
State = Literal["due", "stored", "frozen"]

ONLY_LOOK = 0  # the number of the look that is replaced on every run, where there is no daily history


@dataclass(frozen=True)
class Scheduled:
    look: int
    look_day: int
    first_day: int
    active_since: int  # the look exists only if a new unit came on this day or later
    state: State
    record: Record


class Scheduler:
    def __init__(self, settings: Settings, first_days: Mapping[str, int | None]) -> None:
        """`first_days` is the first day that each source still holds."""
        self.settings, self.first_days = settings, first_days
        self.of_project, self.of_metrics = project_digest(settings), metric_digests(settings)

    def looks(
        self, experiment: Experiment, exposure_days: list[int], stored: Mapping[int, StoredLook]
    ) -> Iterator[Scheduled]:
        """`exposure_days` are in order, and within the experiment's dates."""
        settings, today = self.settings, self.settings.today
        definition = experiment_digest(settings, self.of_project, experiment)
        of_metrics = {name: self.of_metrics[name] for name in needed_metrics(settings, experiment)}
        if experiment.id == RECENT or not settings.dated:
            first_day = today - settings.planning["days"] + 1 if settings.dated else 0
            record = Record(definition, of_metrics, {}, False, self._is_audited(experiment))
            if exposure_days or experiment.id == RECENT:
                yield Scheduled(ONLY_LOOK, today, first_day, first_day, "due", record)
            return

        days = self._days(experiment, exposure_days)
        last_day = max(days, default=None)
        rebuild = settings.rebuild if isinstance(settings.rebuild, bool) else covers(settings.rebuild, experiment.id)
        has_expired, last_live = False, None
        for day in sorted(days | {day for day in stored if is_within(experiment, day) and day != ONLY_LOOK}):
            first_day = min([day, *exposure_days[:1]])
            record = Record(
                definition,
                of_metrics,
                {clock: _clamp(first, first_day, day + 1) for clock, first in self.first_days.items()},
                settled=day <= today - settings.late_days,
                has_buckets=day == last_day and self._is_audited(experiment),
            )
            state: State = "due"
            if day in stored and not (rebuild and day <= today):
                was = stored[day].record
                if not exposure_days or self._has_expired(experiment, day, was):
                    state, record, has_expired = "frozen", was, True
                elif was.definition == definition and (day > today or self._is_final(day, was, record)):
                    state, record = "stored", was
                elif day > today:
                    continue
            # With their first exposures gone, returning units look new, and must not revive an idle experiment.
            if has_expired and day not in stored and last_live != day - 1:
                continue
            if state == "due" or stored[day].rows:
                last_live = day
            active_since = day - settings.idle_days if experiment.end_date is None else first_day
            yield Scheduled(day, day, first_day, active_since, state, record)

    def _days(self, experiment: Experiment, exposure_days: list[int]) -> set[int]:
        today = self.settings.today
        if experiment.end_date is not None:
            return set(range(exposure_days[0], min(experiment.end_date, today) + 1) if exposure_days else [])
        idle_days = self.settings.idle_days
        return {day for seen in exposure_days for day in range(seen, min(seen + idle_days, today) + 1)}

    def _is_final(self, day: int, was: Record, now: Record) -> bool:
        outside_late_window = day < self.settings.today - self.settings.late_days
        return outside_late_window and was.settled and was.has_buckets == now.has_buckets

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
        return options is not None and experiment.id != RECENT and covers(options["experiments"], experiment.id)


def is_within(experiment: Experiment, day: int) -> bool:
    after_start = experiment.start_date is None or day >= experiment.start_date
    return after_start and (experiment.end_date is None or day <= experiment.end_date)


def _clamp(day: int | None, earliest: int, latest: int) -> int:
    return latest if day is None else min(max(day, earliest), latest)
