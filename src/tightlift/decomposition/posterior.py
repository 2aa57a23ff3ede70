"""The whole metric's lift given its components', under a normal prior with mean zero."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from tightlift.decomposition.history import Prior
from tightlift.decomposition.matrices import whiten_each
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


def estimate(prior: Prior, lifts: Array, noise: Array, decomposed: bool = True) -> tuple[float, float]:
    """The posterior mean at the prior's covariance, and its root mean squared error over plausible ones."""
    exact = (posterior if decomposed else undecomposed_posterior)(prior.covariance, noise)
    lift = float(exact.weights @ lifts)
    if prior.plausible is None:
        return lift, exact.deviation
    effects = prior.plausible.covariances
    if not decomposed:
        effects = effects.sum(axis=(0, 1), keepdims=True)
        lifts, noise = lifts.sum(keepdims=True), noise.sum(keepdims=True)
    _, (signal, error, seen) = whiten_each(effects + noise[..., None], effects.sum(axis=1), noise.sum(axis=1), lifts)
    means, variances = (signal * seen).sum(axis=0), (signal * error).sum(axis=0)
    return lift, math.sqrt(prior.plausible.shares @ (variances + (means - lift) ** 2))
