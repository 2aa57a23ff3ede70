"""The whole metric's lift given its components', under a normal prior with mean zero."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from tightlift.errors import Unavailable
from tightlift.stats.least_squares import COLLINEAR
from tightlift.stats.moments import Array


@dataclass(frozen=True, eq=False)
class Posterior:
    weights: Array  # its mean is weights . lifts
    deviation: float


def posterior(effects: Array, noise: Array) -> Posterior:
    if effects.sum() <= COLLINEAR * noise.sum():
        # The posterior would be a certainty that nothing happened, whatever the data.
        raise Unavailable("the effect covariance leaves the metric no true effects")
    weights = np.linalg.solve(effects + noise, effects.sum(axis=1))
    # This is 1'(effects - effects (effects + noise)^-1 effects)1, without the cancellation.
    return Posterior(weights, math.sqrt(weights @ noise.sum(axis=1)))


def undecomposed_posterior(effects: Array, noise: Array) -> Posterior:
    """Given only the sum of the lifts."""
    whole = posterior(effects.sum(keepdims=True), noise.sum(keepdims=True))
    return Posterior(whole.weights.repeat(len(noise)), whole.deviation)
