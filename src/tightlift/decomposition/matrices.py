"""Checks and factors of covariance matrices, whatever the scale of their components."""

import numpy as np

from tightlift.stats.least_squares import inverse_scale, whitening
from tightlift.stats.moments import ROUNDING, Array

# On the correlation scale. It lets through a singular matrix that was stored in single precision.
STORAGE_ERROR = 1e-6


def is_covariance(matrix: Array) -> bool:
    """Whether a square matrix is finite, symmetric and positive semi-definite."""
    if not np.isfinite(matrix).all():
        return False
    scale = inverse_scale(matrix)
    correlation = matrix * np.outer(scale, scale)
    return bool(
        not (matrix[scale == 0].any() or matrix[:, scale == 0].any())
        and np.abs(correlation - correlation.T).max() <= STORAGE_ERROR
        and np.linalg.eigvalsh(correlation)[0] >= -STORAGE_ERROR
    )


def is_singular(covariance: Array) -> bool:
    """Whether a component is constant, or follows exactly from the others."""
    variances = np.diag(covariance)
    return bool(variances.min() <= ROUNDING * variances.max() or whitening(covariance).shape[1] < len(covariance))


def whiten_each(covariances: Array, *vectors: Array) -> tuple[Array, list[Array]]:
    """For each Cholesky factor L, its diagonal and L^-1 vector. The leading axes are the components'.

    For thousands of small matrices this is many times quicker than a LAPACK call for each.
    """
    rows: list[list[Array]] = []

    def substitute(vector: Array) -> list[Array]:
        solved: list[Array] = []
        for rest, (*row, pivot) in zip(vector, rows, strict=True):
            for entry, known in zip(row, solved, strict=True):
                rest = rest - entry * known
            solved.append(rest / pivot)
        return solved

    for position, entries in enumerate(covariances):
        left = substitute(entries[:position])
        rows.append([*left, np.sqrt(entries[position] - sum(each**2 for each in left))])
    return np.array([row[-1] for row in rows]), [np.array(substitute(vector)) for vector in vectors]
