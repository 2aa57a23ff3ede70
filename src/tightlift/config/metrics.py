"""A metric as the user declared it, with the features that the macros gave it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from tightlift.catalogue.layout import ALL
from tightlift.catalogue.metric_types import MetricType
from tightlift.config.features import Feature


@dataclass(frozen=True)
class Window:
    start_day: float
    end_day: float | None
    closed_only: bool


@dataclass(frozen=True)
class Cap:
    value: float | None
    percentile: float | None


@dataclass(frozen=True)
class Step:
    """The events of a fact that pass a filter."""

    fact: str
    where: str | None


@dataclass(frozen=True)
class Decompose:
    into: tuple[str, ...]
    by: Literal["sum", "product"]
    effect_covariance: tuple[tuple[float, ...], ...] | None
    anticipated_effect: tuple[float, ...] | None
    bounded: bool


@dataclass(frozen=True, kw_only=True)
class Metric:
    name: str
    type: MetricType
    better: Literal["higher", "lower"]
    role: Literal["goal", "guardrail", "secondary"] | None
    margin: float | None  # This is the largest relative harm that it tolerates as a guardrail.
    worst: float | None = None  # This is the worst value that one unit could have, if the user knows it.
    label: str | None
    format: str | None  # This is number, percent, or a currency's code in lower case.
    fact: str | None
    value: str | None
    value_sql: str | None
    where: str | None
    window: Window | None
    steps: tuple[Step, ...] | None
    numerator: str | None
    denominator: str | None
    of: str | None
    q: float | None
    cap: Cap | None
    nulls: Literal["zero", "drop"]
    pre: str | None
    prediction: str | None
    decompose: Decompose | None
    timed: bool = False
    leaves_units_out: bool = False
    parts: tuple[Feature, ...] = ()  # It is the mean of one of these, or the ratio of two.
    pre_features: tuple[Feature, ...] = ()
    prediction_features: tuple[Feature, ...] = ()
    present: tuple[Feature, ...] = ()  # It counts only the units on which these are not NULL.
    population: str = ALL
    are_nulls_meant: bool = False  # The user typed `nulls`, so a NULL is no surprise.
    # A companion is a variant of a declared metric that only a check reads. It has no result rows of its own.
    is_companion: bool = False
    companions: Mapping[str, str] = field(default_factory=dict)  # These are its own companions' names, by kind.

    @property
    def is_derived(self) -> bool:
        return bool(self.type.made_of)

    @property
    def is_from_moments(self) -> bool:
        return self.type.estimated_from == "moments"

    @property
    def made_of(self) -> tuple[str, ...]:
        return tuple(name for name in (self.numerator, self.denominator, self.of) if name is not None)

    @property
    def events(self) -> tuple[Step, ...]:
        """The events that it reads itself. There are none for a column of the assignments."""
        return self.steps or (() if self.fact is None else (Step(self.fact, self.where),))

    @property
    def components(self) -> tuple[str, ...]:
        return self.decompose.into if self.decompose else ()
