"""The weights c, with c[0] = 1, that maximise c' signal c / c' noise c."""

from itertools import product

import numpy as np

from tightlift.errors import Unavailable
from tightlift.stats.least_squares import COLLINEAR
from tightlift.stats.moments import Array

# The bounded search visits 3^(components - 1) faces. With more components, weights are clipped.
MOST_SEARCHED = 7


def with_first_one(direction: Array) -> Array:
    if abs(direction[0]) <= COLLINEAR * np.abs(direction).max():
        raise Unavailable("the best weights ignore the first component; list first one that treatments move")
    return direction / direction[0]


def strongest(signal: Array, noise: Array) -> Array:
    ratios, directions = _generalised_eigh(signal, noise)
    if ratios[-1] - ratios[-2] <= COLLINEAR * ratios[-1]:
        raise Unavailable("no weights have a better signal-to-noise ratio than all others")
    return with_first_one(directions[:, -1])


def strongest_bounded(signal: Array, noise: Array) -> Array:
    """With every weight in [0, 1]. Clipping is not the same: it can end at the worse bound."""
    size = len(noise)
    if size > MOST_SEARCHED:
        return np.clip(strongest(signal, noise), 0, 1)
    # At the maximum each weight is 1, 0 or free, and the free ones solve a smaller eigenproblem.
    candidates = []
    for face in product((1.0, 0.0, np.nan), repeat=size - 1):
        weights = np.array([1.0, *face])
        free = np.isnan(weights)
        if free.any():
            span = np.column_stack([np.where(free, 0, weights), np.eye(size)[:, free]])
            best = _generalised_eigh(span.T @ signal @ span, span.T @ noise @ span)[1][:, -1]
            if np.abs(best[1:]).max() >= abs(best[0]):
                continue
            weights = span @ best / best[0]
        if weights.min() >= 0:
            candidates.append(weights)
    ratios = np.array([each @ signal @ each / (each @ noise @ each) for each in candidates])
    # Ties go to the first candidate, the whole metric, so that rounding never decides.
    return candidates[int(np.argmax(ratios >= ratios.max() * (1 - 1e-12)))]


def _generalised_eigh(signal: Array, noise: Array) -> tuple[Array, Array]:
    to_unit = np.linalg.inv(np.linalg.cholesky(noise))
    ratios, directions = np.linalg.eigh(to_unit @ signal @ to_unit.T)
    return ratios, to_unit.T @ directions
