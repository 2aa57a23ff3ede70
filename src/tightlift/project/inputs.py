"""What a Python model can see of the user's project: the tables that it refs, decoded."""

from __future__ import annotations

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

from tightlift.catalogue.layout import RECENT
from tightlift.config.experiments import Experiment
from tightlift.config.parsing import parse
from tightlift.config.settings import Settings
from tightlift.history.definitions import metric_digests
from tightlift.history.look import Look
from tightlift.history.reading import Shortfall
from tightlift.history.records import StoredLook
from tightlift.history.states import State
from tightlift.history.store import EVERYTHING, read_looks, read_records
from tightlift.project.logging_habits import ExposureDay, TimesOfDay
from tightlift.warehouse import connect


@dataclass(frozen=True)
class Published:
    """A look that belongs in the public tables."""

    experiment_id: str
    look: int
    day: int
    state: State
    stored: StoredLook
    shortfall: Shortfall | None


class Project:
    def __init__(self, session: Any, **refs: Any) -> None:
        self.warehouse, self._refs = connect(session), refs
        self._names: dict[str, str] = {}
        self.settings = Settings.from_json(self.read("settings", "settings")[0][0])

    def name(self, table: str) -> str:
        if table not in self._names:
            self._names[table] = self.warehouse.name(self._refs[table])
        return self._names[table]

    def read(self, table: str, columns: str, where: str = "1 = 1") -> list[tuple[Any, ...]]:
        return self.warehouse.query(f"select {columns} from {self.name(table)} as given where {where}")

    def read_named(self, table: str, columns: Sequence[str], where: str = "1 = 1") -> list[dict[str, Any]]:
        return [dict(zip(columns, row, strict=True)) for row in self.read(table, ", ".join(columns), where)]

    @cached_property
    def experiments(self) -> dict[str, Experiment]:
        rows = sorted(self.read("experiments", "experiment_id, parsed"))
        return {experiment_id: parse(Experiment, json.loads(parsed)) for experiment_id, parsed in rows}

    @cached_property
    def exposure_days(self) -> dict[str | None, list[ExposureDay]]:
        """By experiment id, in folded letter case."""
        days = defaultdict(list)
        for row in self.read("exposure_days", ", ".join(field.name for field in fields(ExposureDay))):
            days[row[0] and row[0].casefold()].append(ExposureDay(*row))
        return dict(days)

    def exposures_of(self, experiment: Experiment) -> list[ExposureDay]:
        return self.exposure_days.get(experiment.id.casefold(), [])

    def usable_by_day(self, experiment: Experiment) -> Counter[int]:
        """The experiment's usable exposures, including those outside its dates."""
        counts: Counter[int] = Counter()
        for row in self.exposures_of(experiment):
            counts[row.exposed_day or 0] += row.usable
        return +counts

    def usable_days(self, experiment: Experiment) -> list[int]:
        """The days with a usable exposure, within the experiment's dates."""
        return sorted(day for day in self.usable_by_day(experiment) if not self.settings.dated or experiment.holds(day))

    @cached_property
    def unusable_events(self) -> dict[str, int]:
        """By fact."""
        return dict(self.read("sources", "fact, unusable_rows", "fact != ''"))

    @cached_property
    def times_of_day(self) -> dict[str, TimesOfDay]:
        """By fact."""
        columns = ", ".join(field.name for field in fields(TimesOfDay))
        return {fact: TimesOfDay(*counts) for fact, *counts in self.read("sources", f"fact, {columns}", "fact != ''")}

    @cached_property
    def stored(self) -> dict[str, dict[int, StoredLook]]:
        """Models upstream of the history see it as the last run left it."""
        moments = self.name("moments") if "moments" in self._refs else self.settings.existing.moments
        return read_records(self.warehouse, moments) if moments else {}

    @cached_property
    def published(self) -> dict[str, list[Published]]:
        """Each experiment's looks, in order."""
        looks = defaultdict(list)
        rows = self.read("schedule", "experiment_id, look, look_day, state, shortfall")
        for experiment_id, look, day, state, lacks in sorted(rows):
            stored = self.stored.get(experiment_id, {}).get(look)
            if stored is not None and stored.rows:
                looks[experiment_id].append(
                    Published(experiment_id, look, day, state, stored, lacks and parse(Shortfall, json.loads(lacks)))
                )
        return dict(looks)

    @cached_property
    def latest(self) -> dict[str, Published]:
        """Each real experiment's last look up to the run's date."""
        return {
            experiment_id: so_far[-1]
            for experiment_id, looks in self.published.items()
            if experiment_id != RECENT and (so_far := [each for each in looks if each.day <= self.settings.today])
        }

    def redefined(self, look: Published) -> set[str]:
        """The metrics that a frozen look holds under another definition, or not at all."""
        if look.state != "frozen":
            return set()
        return {name for name, now in self._metric_digests.items() if look.stored.record.metrics.get(name) != now}

    @cached_property
    def _metric_digests(self) -> dict[str, str]:
        return metric_digests(self.settings)

    def looks(self, wanted: Iterable[Published], part: str = EVERYTHING) -> Iterator[Look]:
        stored = {(each.experiment_id, each.look): each.stored for each in wanted}
        return read_looks(self.warehouse, self.name("moments"), stored, part)
