"""The vars, as `tightlift.settings()` wrote them into stg_tightlift__settings."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass, fields
from datetime import date
from typing import Any

from tightlift import __version__
from tightlift.config.days import day_number
from tightlift.errors import TightliftError

Spec = Mapping[str, Any]

ALL = "(all)"
RECENT = "(recent)"  # the pretend experiment whose units are the planning audience


@dataclass(frozen=True)
class Settings:
    as_of: str
    format_version: int
    stored: Mapping[str, str]  # the history tables that exist, by model name
    limits: Mapping[str, int]
    assignments: Spec
    facts: Mapping[str, Spec]
    metrics: Mapping[str, Spec]
    triggers: Mapping[str, Spec]
    features: Mapping[str, Spec]
    populations: Mapping[str, Spec]
    experiments: Spec | None
    in_experiment: Spec | None
    aa_tests: Spec | None
    tweedie: Spec
    planning: Spec
    methods: list[str]
    headline: str
    usual_headline: str
    needs_regression: bool
    needs_folds: bool
    inference: str
    correction: str
    alpha: float
    planned_units: int
    target_lift: float | None
    lookback_days: int
    late_days: int
    idle_days: int
    training_units: int
    rebuild: bool | list[str]

    @classmethod
    def from_json(cls, text: str) -> Settings:
        given = json.loads(text)
        if given["version"] != __version__:
            raise TightliftError(
                f"tightlift's dbt package is version {given['version']}, but its pip package is {__version__}. "
                "Point packages.yml and pip at the same revision, then run `dbt deps` and `pip install` again."
            )
        return cls(**{field.name: given[field.name] for field in fields(cls)})

    @property
    def today(self) -> int:
        return day_number(date.fromisoformat(self.as_of))

    @property
    def dated(self) -> bool:
        return self.assignments["timestamp"] is not None

    @property
    def clustered(self) -> bool:
        return self.assignments["cluster"] is not None

    @property
    def candidates(self) -> list[str]:
        """The metrics that may serve as in-experiment covariates."""
        options = self.in_experiment
        return list(dict.fromkeys([*options["candidates"], *options["trusted"]])) if options else []

    def trigger_of(self, experiment_id: str) -> Spec | None:
        triggers = self.triggers.values() if experiment_id != RECENT else []
        return next((each for each in triggers if covers(each["experiments"], experiment_id)), None)


def covers(listed: list[str] | None, experiment_id: str) -> bool:
    """Whether an optional list of typed ids takes in an experiment."""
    return listed is None or experiment_id.casefold() in {each.strip().casefold() for each in listed}
