"""The vars, as `tightlift.settings()` wrote them into stg_tightlift__settings."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

from tightlift import __version__
from tightlift.catalogue.layout import PROTOCOL, RECENT
from tightlift.config.clock import Clock
from tightlift.config.days import day_number
from tightlift.config.features import Feature
from tightlift.config.metrics import Metric
from tightlift.config.options import AaTests, InExperiment, Planning, Trigger, Tweedie
from tightlift.config.parsing import parse
from tightlift.config.sources import Assignments, Fact, Route
from tightlift.errors import TightliftError


@dataclass(frozen=True)
class FeatureColumn:
    place: int  # The feature is in the columns x<place> and z<place> of the unit rows.
    from_events: bool
    metric: str | None = None  # A feature is of a metric, of a trigger, or a plain column of the assignments.
    column: str | None = None
    days: int | None = None  # This is the length of its look-back.


@dataclass(frozen=True)
class Population:
    """The units that some metrics count: all of them, or those with a closed window or a known value."""

    number: int
    present: tuple[Feature, ...]
    metrics: tuple[str, ...]


@dataclass(frozen=True)
class Existing:
    """The SQL names of the tables that earlier runs left, where they exist."""

    moments: str | None = None
    kept_estimates: str | None = None
    kept_units: str | None = None
    kept_census: str | None = None
    schedule: str | None = None


@dataclass(frozen=True)
class Probe:
    """A query that fails if some SQL of the user's does."""

    key: str
    sql: str


@dataclass(frozen=True)
class Seed:
    path: str
    delimiter: str
    number_columns: tuple[str, ...]  # dbt's reader took these for numbers, as the seed gives them no type.


@dataclass(frozen=True)
class ThisRun:
    """What differs from run to run without changing any look's estimates."""

    id: str = ""
    as_of: str = ""
    existing: Existing = Existing()
    rebuild: tuple[str, ...] | bool = False
    is_full_refresh: bool = False
    probes: tuple[Probe, ...] = ()
    experiments_sql: str = ""  # These two queries give the tables that people type, as text.
    history_sql: str = ""
    experiments_seed: Seed | None = None


@dataclass(frozen=True)
class Settings:
    this_run: ThisRun
    assignments: Assignments  # With several tables, this has the covariates, dimensions and segments of them all.
    assignment_tables: tuple[Assignments, ...]
    facts: Mapping[str, Fact]
    metrics: Mapping[str, Metric]
    triggers: Mapping[str, Trigger]
    features: Mapping[Feature, FeatureColumn]
    populations: Mapping[str, Population]
    labels: tuple[str, ...]
    used_facts: tuple[str, ...]
    lists_experiments: bool
    in_experiment: InExperiment | None
    aa_tests: AaTests | None
    tweedie: Tweedie
    planning: Planning
    methods: tuple[str, ...]
    headline: str
    usual_headline: str
    needs_regression: bool
    needs_folds: bool
    inference: Literal["sequential", "fixed", "hybrid"]
    correction: str
    alpha: float
    planned_units: int
    target_lift: float | None
    decide_every_days: int
    lookback_days: int  # This is the first look-back, which cuped uses.
    further_lookbacks: tuple[int, ...]
    look_back_reach: int  # A look-back may begin this many days before the day of an exposure.
    timezone: str
    late_days: int
    idle_days: int
    recheck_days: int
    looks_per_batch: int
    keeps_units: bool
    training_units: int

    @classmethod
    def from_json(cls, text: str) -> Settings:
        given = json.loads(text)
        if (given["version"], given.get("protocol")) != (__version__, PROTOCOL):
            raise TightliftError(
                f"tightlift's dbt package (version {given['version']}) was not made for its pip package (version "
                f"{__version__}). Point packages.yml and pip at the same revision, then run `dbt deps` and "
                "`pip install` again."
            )
        return parse(cls, given)

    @property
    def today(self) -> int:
        return day_number(date.fromisoformat(self.this_run.as_of))

    @property
    def as_of(self) -> str:
        return self.this_run.as_of

    @property
    def clock(self) -> Clock:
        return Clock(self.timezone)

    def for_table(self, number: int | None) -> Settings:
        """The settings as the experiments of one assignments table see them."""
        return self if number is None else replace(self, assignments=self.assignment_tables[number])

    def route_of(self, fact: str) -> Route | None:
        return self.facts[fact].routes.get(self.assignments.id_type or "")

    def is_linked(self, fact: str) -> bool:
        """Whether some of the fact's events reach these assignments' units through the identities."""
        return (route := self.route_of(fact)) is not None and bool(route.linked)

    @property
    def dated(self) -> bool:
        return self.assignments.timestamp is not None

    @property
    def clustered(self) -> bool:
        return self.assignments.cluster is not None

    @property
    def randomised(self) -> str:
        """What messages call the things that were assigned to arms."""
        return "clusters" if self.clustered else "units"

    @property
    def declared_metrics(self) -> list[str]:
        return [name for name, metric in self.metrics.items() if not metric.is_companion]

    @property
    def candidates(self) -> list[str]:
        """The metrics that may serve as in-experiment covariates."""
        options = self.in_experiment
        return list(dict.fromkeys([*options.candidates, *options.trusted])) if options else []

    def unit_metrics(self, metric: Metric) -> list[Metric]:
        """The metric itself, or those that it is made of."""
        return [self.metrics[part.name] for part in metric.parts]

    def is_trained(self, metric: Metric) -> bool:
        return any(part.prediction == "train" for part in self.unit_metrics(metric))

    def trigger_of(self, experiment_id: str) -> Trigger | None:
        triggers = self.triggers.values() if experiment_id != RECENT else []
        return next((each for each in triggers if covers(each.experiments, experiment_id)), None)


def covers(listed: tuple[str, ...] | None, experiment_id: str) -> bool:
    """Whether an optional list of typed ids takes in an experiment."""
    return listed is None or experiment_id.casefold() in {each.strip().casefold() for each in listed}
