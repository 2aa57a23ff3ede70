"""Least squares from co-moments. Constant and collinear columns cost nothing."""

import numpy as np

from tightlift.stats.moments import Array

# On the correlation scale, a direction with less variance than this is an exact dependence.
COLLINEAR = 1e-9


def inverse_scale(comoment: Array) -> Array:
    """One over each column's root sum of squares; zero for a constant."""
    root = np.sqrt(np.maximum(np.diag(comoment), 0))
    return np.divide(1, root, out=np.zeros_like(root), where=root > 0)


def whitening(comoment: Array) -> Array:
    """W with W' C W = I and as many columns as C has rank, so that W W' inverts C."""
    scale = inverse_scale(comoment)
    variances, directions = np.linalg.eigh(comoment * np.outer(scale, scale))
    kept = variances > COLLINEAR
    return scale[:, None] * directions[:, kept] / np.sqrt(variances[kept])


def solve(comoment: Array, cross: Array) -> Array:
    basis = whitening(comoment)
    return basis @ (basis.T @ cross)
