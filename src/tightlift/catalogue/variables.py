"""The vars without their `tightlift__` prefix: defaults, bounds and limits."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass

from tightlift.screening import Rules
from tightlift.stats.corrections import CORRECTIONS
from tightlift.triggers.weights import KINDS


@dataclass(frozen=True)
class Bounds:
    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None
    whole: bool = False

    def hold(self, number: float) -> bool:
        return (
            (self.above is None or number > self.above)
            and (self.at_least is None or number >= self.at_least)
            and (self.below is None or number < self.below)
            and (self.at_most is None or number <= self.at_most)
            and (not self.whole or number == round(number))
        )


@dataclass(frozen=True)
class Variable:
    default: object = None
    bounds: Bounds | None = None
    choices: tuple[str, ...] | None = None
    takes_list: bool = False


@dataclass(frozen=True)
class Limits:
    metrics: int = 500
    covariates: int = 500
    dimensions: int = 20
    segments: int = 20
    populations: int = 50
    columns: int = 1550
    dimension_levels: int = 50
    segment_values: int = 250
    lookbacks: int = 5
    arms: int = 50
    days: int = 1500


LIMITS = Limits()
ALPHA = Bounds(above=0, at_most=0.5)
PLANNED_UNITS = Bounds(at_least=1, whole=True)
TARGET_LIFT = Bounds(above=0)
_DAYS = Bounds(at_least=0, whole=True)

VARIABLES: Mapping[str, Variable] = {
    "assignments": Variable(),
    "facts": Variable({}),
    "identities": Variable([]),
    "timezone": Variable("UTC"),
    "metrics": Variable({}),
    "experiments": Variable(),
    "triggers": Variable({}),
    "in_experiment": Variable(),
    "history": Variable(),
    "methods": Variable(["difference", "cuped", "ridge"]),
    "headline": Variable(),
    "inference": Variable(choices=("sequential", "fixed", "hybrid")),
    "alpha": Variable(0.05, ALPHA),
    "planned_units": Variable(10_000, PLANNED_UNITS),
    "target_lift": Variable(bounds=TARGET_LIFT),
    "correction": Variable("holm", choices=tuple(CORRECTIONS)),
    "decide_every_days": Variable(7, Bounds(at_least=1, whole=True)),
    "lookback_days": Variable(30, _DAYS, takes_list=True),
    "late_days": Variable(3, _DAYS),
    "idle_days": Variable(30, _DAYS),
    "recheck_days": Variable(30, _DAYS),
    "as_of": Variable(),
    "rebuild": Variable(False),
    "tweedie": Variable({}),
    "training_units": Variable(100_000, Bounds(at_least=100, whole=True)),
    "aa_tests": Variable(False),
    "planning": Variable({}),
    "severity": Variable("warn", choices=("warn", "error")),
    "stream_moments": Variable(True),
}

# The defaults of the vars that are mappings of options. They also say which keys exist.
OPTIONS: Mapping[str, Mapping[str, object]] = {
    "in_experiment": {"candidates": [], **asdict(Rules())},
    "tweedie": {"power": 1.5, "metrics": None},
    "aa_tests": {"splits": 500, "experiments": None, "metrics": None},
    "planning": {"audience": None, "days": 14},
}
TRIGGER_WEIGHTS = tuple(kind for kind in KINDS if kind != "column")
