"""A prior for a metric's lift, learned from earlier experiments, and the posterior that it gives.

Lifts are taken to be centred on zero, and either normal or Student's t. The scale and the shape are averaged over
rather than fitted: the best fit to a quiet history has no spread at all, and would deny any later effect.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import scipy

from tightlift.errors import Unavailable
from tightlift.stats.comparison import Comparison
from tightlift.stats.moments import Array

FEWEST_EXPERIMENTS = 10
TAIL_DOF = 3
# Every prior is a mixture of normal distributions with these standard deviations.
SPREADS = np.geomspace(1e-5, 10, 181)


@dataclass(frozen=True)
class Lift:
    value: float
    se: float

    @classmethod
    def of(cls, comparison: Comparison) -> Lift:
        """With its protected error."""
        errors = comparison.protected
        if reason := comparison.withheld or errors.withheld:
            raise Unavailable(reason)
        value, se = replace(comparison, covariance=errors.covariance).lift()
        if not 0 < se < np.inf:
            raise Unavailable("the lift has no standard error")
        return cls(float(value), se)


@dataclass(frozen=True)
class Posterior:
    mean: float
    probability_positive: float
    probability_negative: float


@dataclass(frozen=True, eq=False)
class LiftPrior:
    spreads: Array
    log_weights: Array

    def posterior(self, lift: Lift) -> Posterior:
        variances = self.spreads**2 + lift.se**2
        weights = _normalised(self.log_weights + _log_density(lift.value, variances))
        kept = self.spreads**2 / variances
        z = np.sqrt(kept) * lift.value / lift.se
        positive, negative = (min(float(weights @ scipy.special.ndtr(side)), 1) for side in (z, -z))
        return Posterior(float(weights @ kept) * lift.value, positive, negative)


DEFAULT_PRIOR = LiftPrior(np.array([0.3]), np.zeros(1))


def learn_prior(experiments: Sequence[Sequence[Lift]]) -> LiftPrior:
    """Each experiment gives the lifts of its arms. They share a control, so together they count as one."""
    if sum(map(bool, experiments)) < FEWEST_EXPERIMENTS:
        return DEFAULT_PRIOR
    values, errors, counts = np.array([(arm.value, arm.se, 1 / len(own)) for own in experiments for arm in own]).T
    densities = _normalised(_log_density(values[:, None], SPREADS**2 + errors[:, None] ** 2))
    candidates = _candidates()
    # Scales below the noise cannot be told apart, so they start equally likely. Above it each order of magnitude does,
    # which keeps a short history from favouring large ones. The grid is even in the logarithm.
    at_first = np.log(SPREADS / np.hypot(SPREADS, np.median(errors)))
    evidence = np.tile(at_first, 2) + counts @ _log(densities @ candidates.T)
    return LiftPrior(SPREADS, _log(_normalised(evidence) @ candidates))


@cache
def _candidates() -> Array:
    """A row of weights on SPREADS for the normal distribution of each scale, and then for each t distribution."""
    ratios = SPREADS[:, None] / SPREADS
    return np.vstack([np.eye(len(SPREADS)), _normalised(TAIL_DOF * (np.log(ratios) - ratios**2 / 2))])


def _log_density(value: float | Array, variance: Array) -> Array:
    return -(np.log(variance) + value**2 / variance) / 2


def _normalised(logarithms: Array) -> Array:
    weights = np.exp(logarithms - logarithms.max(axis=-1, keepdims=True))
    # Products of weights that are nearly too small to represent take the processor a hundred times as long.
    weights[weights < 1e-100] = 0
    return weights / weights.sum(axis=-1, keepdims=True)


def _log(weights: Array) -> Array:
    return np.log(np.maximum(weights, 1e-300))
