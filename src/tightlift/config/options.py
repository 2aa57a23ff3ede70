"""The settings of the methods that need some of their own."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from tightlift.config.features import Feature, Role
from tightlift.config.metrics import Metric


@dataclass(frozen=True, kw_only=True)
class Trigger:
    name: str
    event: Metric  # Who triggered is found just as who converted is.
    observed: Literal["treatment", "both"]
    weights: str
    weight_column: str | None
    balance_on: tuple[str, ...]
    trim: tuple[float, ...] | None
    residualise: bool
    trusted: bool
    variance: Literal["sandwich", "bootstrap"]
    experiments: tuple[str, ...] | None

    @property
    def feature(self) -> Feature:
        return Feature(Role.TRIGGER, self.name)

    @property
    def probability(self) -> Feature | None:
        return None if self.weight_column is None else Feature(Role.PROBABILITY, self.name)


@dataclass(frozen=True)
class InExperiment:
    candidates: tuple[str, ...]
    trusted: tuple[str, ...]
    threshold: float
    correction: str
    min_experiments: int
    min_nonzero: int


@dataclass(frozen=True)
class Tweedie:
    power: float
    metrics: tuple[str, ...]


@dataclass(frozen=True)
class AaTests:
    splits: int
    experiments: tuple[str, ...] | None
    metrics: tuple[str, ...]


@dataclass(frozen=True)
class Planning:
    audience: str | None
    days: int
    table: int | None = None  # The audience has the kind of id that this assignments table has.
