"""What every method yields: a control mean and an effect, with their joint covariance."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from tightlift.errors import Unavailable
from tightlift.stats.moments import Array

# What a unit of variance in control, and then in treatment, adds to the covariance of (control, effect).
BY_OWN_VARIANCE = np.array([[[1.0, -1], [-1, 1]], [[0, 0], [0, 1]]])


@dataclass(frozen=True, eq=False)
class Errors:
    """The covariance of (control, effect), and the degrees of freedom of the effect's variance."""

    covariance: Array
    dof: float = math.inf
    advice: str | None = None  # for protected errors: why they exceed the textbook ones, and what would help
    withheld: str | None = None  # why even these errors cannot support a verdict

    @property
    def effect_se(self) -> float:
        return math.sqrt(max(self.covariance.item(1, 1), 0))


@dataclass(frozen=True)
class Statistic:
    """An estimate of something other than the effect, which a verdict must also take into account."""

    value: float
    se: float
    dof: float = math.inf


@dataclass(frozen=True, kw_only=True)
class PossibleBias(Statistic):
    """An estimate of a bias in the effect. A verdict must survive any bias that it cannot rule out."""

    withheld: str  # the sentence that says why there is no verdict, where it does not

    def reach(self, multiplier: float) -> float:
        return abs(self.value) + multiplier * self.se


@dataclass(frozen=True, eq=False)
class Comparison:
    control: float
    effect: float
    covariance: Array  # the textbook covariance of (control, effect)
    dof: float = math.inf
    notes: tuple[str, ...] = ()
    assumption: str | None = None
    extras: Mapping[str, float] = field(default_factory=dict)  # columns that only this method fills
    protection: Errors | None = None  # what intervals use in place of the textbook errors
    withheld: str | None = None  # the sentence that says why there is no verdict
    is_posterior: bool = False
    count_test: Statistic | None = None  # of a quantile: a verdict needs this to differ from zero too
    possible_biases: tuple[PossibleBias, ...] = ()
    whole: Statistic | None = None  # of weighted components: a sequential verdict needs this to move the same way

    @cached_property
    def textbook(self) -> Errors:
        return Errors(self.covariance, self.dof)

    @property
    def protected(self) -> Errors:
        return self.protection or self.textbook

    @property
    def effect_se(self) -> float:
        return self.textbook.effect_se

    def lift(self) -> tuple[float, float]:
        """The effect over the absolute control mean, and its standard error."""
        (of_control, shared), (_, of_effect) = self.covariance.tolist()
        if abs(self.control) <= 2 * math.sqrt(max(of_control, 0)):
            raise Unavailable("the control mean is within two standard errors of zero")
        ratio = self.effect / self.control
        variance = of_effect - 2 * ratio * shared + ratio * ratio * of_control
        return self.effect / abs(self.control), math.sqrt(max(variance, 0)) / abs(self.control)


def welch_dof(variances: Array, dofs: Array) -> float:
    """Degrees of freedom of a sum of independent variance estimates."""
    # There are only a few of them, and plain floats are then several times as quick as arrays.
    own = variances.tolist()
    if (total := sum(own)) <= 0:
        return math.inf
    inverse = sum((each / total) ** 2 / max(dof, 1) for each, dof in zip(own, dofs.tolist(), strict=True))
    return 1 / inverse if inverse else math.inf


def summed(by_arm: Array, dofs: Array) -> Errors:
    """From what each independent group of units adds to the covariance of (control, effect)."""
    return Errors(by_arm.sum(axis=0), welch_dof(by_arm[:, 1, 1], dofs))


def independent_arms(variances: Array) -> Array:
    """What control and treatment add to the covariance of (control, effect), from their own variances."""
    return np.asarray(variances)[:, None, None] * BY_OWN_VARIANCE


def of_independent_arms(values: Array, variances: Array, dofs: Array) -> Comparison:
    """From each arm's own estimate and its variance, control first."""
    errors = summed(independent_arms(variances), dofs)
    return Comparison(values[0], values[1] - values[0], errors.covariance, errors.dof)
