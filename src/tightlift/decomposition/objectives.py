"""The paper's five choices of weights for the components' lifts. The first weight is always 1."""

from collections.abc import Callable

import numpy as np

from tightlift.decomposition.declaration import Decomposition
from tightlift.decomposition.history import Prior, require_effects
from tightlift.decomposition.posterior import posterior
from tightlift.decomposition.signal_to_noise import strongest, strongest_bounded, with_first_one
from tightlift.errors import Unavailable
from tightlift.stats.least_squares import COLLINEAR
from tightlift.stats.moments import Array

# From the noise covariance, the prior or the reason there is none, and the user's options.
Objective = Callable[[Array, Prior | Unavailable, Decomposition], Array]


def least_squared_error(noise: Array, prior: Prior | Unavailable, decomposition: Decomposition) -> Array:
    rest = require_effects(prior)[1:, 1:]
    return np.append(1.0, np.linalg.solve(rest + noise[1:, 1:], rest.sum(axis=1) - noise[1:, 0]))


def least_variance(noise: Array, prior: Prior | Unavailable, decomposition: Decomposition) -> Array:
    """The least squared error, were there no true effects."""
    return least_squared_error(noise, Prior(np.zeros_like(noise)), decomposition)


def most_correlation(noise: Array, prior: Prior | Unavailable, decomposition: Decomposition) -> Array:
    direction = posterior(require_effects(prior), noise).weights
    if direction[0] < 0:
        # Scaling its weight to 1 would reverse the estimate's sign.
        raise Unavailable("given the others, the first component moves against the metric")
    return with_first_one(direction)


def largest_z(noise: Array, prior: Prior | Unavailable, decomposition: Decomposition) -> Array:
    effects = require_effects(prior)
    if np.trace(effects) <= COLLINEAR * np.trace(noise):
        raise Unavailable("the effect covariance leaves the components no true effects")
    return (strongest_bounded if decomposition.bounded else strongest)(effects, noise)


def most_power(noise: Array, prior: Prior | Unavailable, decomposition: Decomposition) -> Array:
    """The largest z, were every true effect a multiple of the anticipated one."""
    effect = anticipated_effect(noise, prior, decomposition)
    direction = effect / np.abs(effect).max() * np.sqrt(np.trace(noise))
    return largest_z(noise, Prior(np.outer(direction, direction)), decomposition)


def anticipated_effect(noise: Array, prior: Prior | Unavailable, decomposition: Decomposition) -> Array:
    if decomposition.anticipated_effect is None:
        effect = require_effects(prior)[0]
        if effect[0] <= COLLINEAR * noise[0, 0]:
            raise Unavailable("the effect covariance leaves the first component no true effects")
        return effect
    given = np.array(decomposition.anticipated_effect, dtype=float)
    if given.shape != (len(noise),) or not np.isfinite(given).all() or not given.any():
        raise Unavailable(f"anticipated_effect must be {len(noise)} numbers, not all zero")
    return given


OBJECTIVES: dict[str, Objective] = {
    "ana_mse": least_squared_error,
    "ana_correlation": most_correlation,
    "ana_variance": least_variance,
    "ana_z": largest_z,
    "ana_power": most_power,
}
