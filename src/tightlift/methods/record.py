"""What the rest of tightlift knows about a method. Every list of methods is a query on these records."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from tightlift.stats.adjustment import LinearMethod

# "own" is the metric with its own past. "regression" adds every covariate, and "folds" splits those by fold.
MomentsNeeded = Literal["own", "regression", "folds"]

# A model that needs further passes over the units. This is the `statistic` that it is stored under.
FitKind = Literal["tweedie", "trained", "triggered", "one_sided"]

# Configuration that turns a method on, and without which it does not apply.
Requirement = Literal["prediction", "in_experiment", "trigger_in_both", "trigger_in_treatment", "decomposition"]


@dataclass(frozen=True, kw_only=True)
class Method:
    name: str
    description: str  # The report shows this to readers who are not statisticians.
    moments: MomentsNeeded
    fit: FitKind | None = None
    requires: Requirement | None = None
    serves_segments: bool = False
    serves_aa_tests: bool = False
    serves_plans: bool = False  # It can plan an experiment that has not been launched.
    headline_rank: int | None = None  # With covariates, the default headline is the chosen method that ranks lowest.
    is_posterior: bool = False


@dataclass(frozen=True, kw_only=True)
class Linear(Method):
    """A method that chooses slopes. Most need only stored moments, and so serve any regrouping of them."""

    slopes: LinearMethod
    serves_segments: bool = True
    serves_aa_tests: bool = True
    serves_plans: bool = True
