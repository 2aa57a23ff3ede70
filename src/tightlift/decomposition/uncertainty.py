"""The effect covariances that history leaves plausible: their posterior, as weighted points.

The prior is flat on the covariance's positive symmetric root, in units of the noise. Flat on the covariance
itself, it would leave the posterior improper with ten experiments and five components.

The points come from importance sampling on a fixed lattice. Nothing is accepted, rejected or resampled, so
they are smooth in the history. The constants affect only how well they approximate the posterior.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache
from itertools import count, islice

import numpy as np
import scipy

from tightlift.decomposition.likelihood import Likelihood, in_noise_units
from tightlift.decomposition.matrices import whiten_each
from tightlift.stats.moments import Array

# Points in each round that moves the proposal towards the posterior, and in the one that is kept.
TRIAL_POINTS, POINTS = (192, 192), 512
# Past arms whose likelihood is taken at once, so that the arrays stay in the processor's cache.
BATCH = 16


@dataclass(frozen=True, eq=False)
class Plausible:
    covariances: Array  # the last axis runs over the points
    shares: Array  # add up to 1


def plausible_covariances(fitted: Array, lifts: Array, noises: Array, weights: Array) -> Plausible:
    unit, likelihood = in_noise_units(lifts, noises, weights)
    experiments, basis = float(weights.sum()), likelihood.basis
    # About the smallest effect variance that this history can tell from zero.
    precision = likelihood.weights @ (np.linalg.inv(likelihood.noises) ** 2).sum(axis=(1, 2)) / len(unit)
    resolution = 1 / math.sqrt(2 * experiments * precision)

    # Start just off the boundary, where the fit may lie and the root has no information.
    variances, directions = np.linalg.eigh(np.linalg.solve(unit, np.linalg.solve(unit, fitted).T))
    root = directions * np.sqrt(np.maximum(variances, 0) + resolution) @ directions.T
    centre = root[np.triu_indices(len(root))]
    spread = np.asarray(np.linalg.inv(experiments * likelihood.information(root)), float)

    for points in (*TRIAL_POINTS, POINTS):
        steps, log_proposal = _lattice(points, len(basis))
        roots = centre + steps @ np.linalg.cholesky(spread).T
        covariances, log_prior = _squares(np.tensordot(roots, basis, 1), math.sqrt(resolution) / 2)
        shares = scipy.special.softmax(log_prior - experiments * _losses(likelihood, covariances) - log_proposal)
        centre, spread = _moved(centre, spread, roots, shares)
    return Plausible(_points_last(unit @ covariances @ unit.T), shares)


@cache
def _lattice(points: int, dimensions: int) -> tuple[Array, Array]:
    """Evenly spread logistic steps with unit variance, and their log density up to a constant."""
    primes = (n for n in count(2) if all(n % divisor for divisor in range(2, n)))
    uniform = np.outer(np.arange(1, points // 2 + 1), np.sqrt(list(islice(primes, dimensions)))) % 1
    uniform = np.concatenate([uniform, 1 - uniform])
    return scipy.special.logit(uniform) * math.sqrt(3) / math.pi, np.log(uniform * (1 - uniform)).sum(axis=1)


def _squares(matrices: Array, softness: float) -> tuple[Array, Array]:
    """Softplus makes each symmetric matrix a positive root. Gives its square, and the map's log Jacobian."""
    values, directions = np.linalg.eigh(matrices)
    deviations = softness * np.logaddexp(0, values / softness)
    low, high = np.triu_indices(values.shape[1], 1)
    chords = (deviations[:, high] - deviations[:, low]) / (values[:, high] - values[:, low])
    slopes = np.column_stack([scipy.special.expit(values / softness), chords])
    squares = directions * deviations[:, None] ** 2 @ directions.swapaxes(1, 2)
    return squares, np.log(np.maximum(slopes, np.finfo(float).tiny)).sum(axis=1)


def _losses(likelihood: Likelihood, covariances: Array) -> Array:
    """The likelihood's loss at each covariance."""
    effects, losses = _points_last(covariances)[:, :, None], np.zeros(len(covariances))
    noises, lifts = _points_last(likelihood.noises)[..., None], likelihood.lifts.T[..., None]
    for start in range(0, len(likelihood.weights), BATCH):
        arms = slice(start, start + BATCH)
        pivots, (white,) = whiten_each(effects + noises[:, :, arms], lifts[:, arms])
        losses += likelihood.weights[arms] @ (np.log(pivots) + white**2 / 2).sum(axis=0)
    return losses


def _moved(centre: Array, spread: Array, roots: Array, shares: Array) -> tuple[Array, Array]:
    """Towards the weighted points' mean and covariance, and less far where few points carry the weight."""
    trust = 1 / (1 + len(centre) * (shares @ shares))
    gaps = roots - centre
    shift = trust * (shares @ gaps)
    return centre + shift, (1 - trust) * spread + trust * (gaps.T * shares) @ gaps - np.outer(shift, shift)


def _points_last(matrices: Array) -> Array:
    return np.ascontiguousarray(np.moveaxis(matrices, 0, -1))
