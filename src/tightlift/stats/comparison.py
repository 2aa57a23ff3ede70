"""What every method yields: a control mean and an effect, with their joint covariance."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from tightlift.errors import Unavailable
from tightlift.stats.moments import Array


@dataclass(frozen=True, eq=False)
class Comparison:
    control: float
    effect: float
    covariance: Array  # of (control, effect)
    dof: float = math.inf
    notes: tuple[str, ...] = ()
    assumption: str | None = None
    extras: Mapping[str, float] = field(default_factory=dict)  # columns that only this method fills
    trusted: bool = True  # False withholds the verdict

    @property
    def effect_se(self) -> float:
        return math.sqrt(max(self.covariance[1, 1], 0))

    def lift(self) -> tuple[float, float]:
        """The effect over the absolute control mean, and its standard error."""
        if abs(self.control) <= 2 * math.sqrt(max(self.covariance[0, 0], 0)):
            raise Unavailable("the control mean is within two standard errors of zero")
        gradient = np.array([-self.effect / self.control, 1]) / abs(self.control)
        variance = float(gradient @ self.covariance @ gradient)
        return self.effect / abs(self.control), math.sqrt(max(variance, 0))


def welch_dof(variances: Array, dofs: Array) -> float:
    """Degrees of freedom of a sum of independent variance estimates."""
    if variances.sum() <= 0:
        return math.inf
    return float(1 / np.sum((variances / variances.sum()) ** 2 / np.maximum(dofs, 1)))


def of_independent_arms(values: Array, variances: Array, dofs: Array) -> Comparison:
    """From each arm's own estimate and its variance, control first."""
    covariance = np.array([[variances[0], -variances[0]], [-variances[0], variances.sum()]])
    return Comparison(values[0], values[1] - values[0], covariance, welch_dof(variances, dofs))
