"""Least squares from co-moments. Constant and collinear columns cost nothing."""

import numpy as np

from tightlift.stats.moments import Array

# On the correlation scale, a direction with less variance than this is an exact dependence.
COLLINEAR = 1e-9


def inverse_scale(comoment: Array) -> Array:
    """One over each column's root sum of squares; zero for a constant."""
    root = np.sqrt(np.maximum(comoment.diagonal(axis1=-2, axis2=-1), 0))
    return np.divide(1, root, out=np.zeros_like(root), where=root > 0)


def _basis(comoment: Array) -> Array:
    """The whitening, with a column of zeros for each exact dependence."""
    scale = inverse_scale(comoment)[..., None]
    variances, directions = np.linalg.eigh(comoment * (scale * scale.swapaxes(-1, -2)))
    return scale * directions / np.sqrt(np.where(variances > COLLINEAR, variances, np.inf))[..., None, :]


def whitening(comoment: Array) -> Array:
    """W with W' C W = I and as many columns as C has rank, so that W W' inverts C."""
    basis = _basis(comoment)
    return basis[:, basis.any(axis=0)]


def solve(comoment: Array, cross: Array) -> Array:
    """One system, or a stack of them."""
    basis = _basis(comoment)
    return basis @ (basis.swapaxes(-1, -2) @ cross)
