"""Maximum likelihood for the effect covariance, where lifts[i] ~ N(0, effects + noises[i])."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tightlift.errors import Unavailable
from tightlift.stats.moments import Array

MOST_STEPS = 200
# Twice the log likelihood that a Newton step promises. Below the first, rounding would mislead a line
# search; below the second, one more step reaches the precision of the arithmetic.
NEAR, CONVERGED = 1e-6, 1e-15
# Effect variances, in units of the noise: the least to start from, and the least that is not zero.
SMALLEST_START, NEGLIGIBLE = 0.1, 1e-10


def fit_effect_covariance(lifts: Array, noises: Array, weights: Array) -> Array:
    """Positive semi-definite by construction: the search is over its symmetric square root."""
    unit, likelihood = in_noise_units(lifts, noises, weights)

    # Experiments of very different sizes can give two peaks, so effects as large as the noise are tried too.
    starts = (likelihood.moment_root(), np.eye(len(unit)))
    roots = [root for root in map(likelihood.climb, starts) if root is not None]
    if not roots:
        raise Unavailable("the fit of the effect covariance to past experiments did not converge")
    deviations, directions = np.linalg.eigh(min(roots, key=likelihood.loss))
    factor = unit @ directions * np.where(deviations**2 > NEGLIGIBLE, deviations, 0)
    return factor @ factor.T


def in_noise_units(lifts: Array, noises: Array, weights: Array) -> tuple[Array, Likelihood]:
    """A root of the noises' harmonic mean, and the likelihood in the units that make it the identity."""
    weights = weights / weights.sum()
    unit = np.linalg.cholesky(np.linalg.inv(np.tensordot(weights, np.linalg.inv(noises), 1)))
    to_unit = np.linalg.inv(unit)
    return np.asarray(unit, float), Likelihood(lifts @ to_unit.T, to_unit @ noises @ to_unit.T, weights)


@dataclass(frozen=True, eq=False)
class Likelihood:
    lifts: Array
    noises: Array
    weights: Array

    @cached_property
    def basis(self) -> Array:
        """Of the symmetric matrices."""
        rows, columns = np.triu_indices(self.lifts.shape[1])
        basis = np.zeros((len(rows), *self.noises.shape[1:]))
        basis[np.arange(len(rows)), rows, columns] = basis[np.arange(len(rows)), columns, rows] = 1
        return basis

    def moment_root(self) -> Array:
        """The paper's estimate, moved off the boundary, where the root's gradient vanishes."""
        observed = (self.lifts.T * self.weights) @ self.lifts
        variances, directions = np.linalg.eigh(observed - np.tensordot(self.weights, self.noises, 1))
        return directions * np.sqrt(np.maximum(variances, SMALLEST_START)) @ directions.T

    def loss(self, root: Array) -> float:
        """Minus the mean log likelihood, up to a constant."""
        totals = root @ root + self.noises
        distances = (self.lifts * np.linalg.solve(totals, self.lifts[..., None])[..., 0]).sum(axis=1)
        return float(self.weights @ (np.linalg.slogdet(totals)[1] + distances) / 2)

    def derivatives(self, root: Array) -> tuple[Array, Array]:
        """The loss's gradient and Hessian along `basis`."""
        precisions = np.linalg.inv(root @ root + self.noises)
        pulls = precisions @ self.lifts[..., None]
        squares = pulls * pulls.swapaxes(1, 2)
        # First with respect to the covariance, and then through its root by the chain rule.
        slope = np.tensordot(self.weights, precisions - squares, 1) / 2
        bend = np.tensordot(self.weights[:, None, None] * precisions, squares - precisions / 2, (0, 0))
        moves = (root @ self.basis + self.basis @ root).reshape(len(self.basis), -1)
        through_moves = moves @ bend.transpose(3, 0, 1, 2).reshape(root.size, root.size) @ moves.T
        through_root = 2 * np.einsum("pab,qba->pq", slope @ self.basis, self.basis)
        return moves @ slope.ravel(), through_moves + through_root

    def information(self, root: Array) -> Array:
        """The loss's expected Hessian along `basis`."""
        precisions = np.linalg.inv(root @ root + self.noises)
        bend = np.tensordot(self.weights[:, None, None] * precisions, precisions / 2, (0, 0))
        moves = (root @ self.basis + self.basis @ root).reshape(len(self.basis), -1)
        return moves @ bend.transpose(3, 0, 1, 2).reshape(root.size, root.size) @ moves.T

    def climb(self, root: Array) -> Array | None:
        """Newton's method to the nearest peak; None where it reaches none."""
        for _ in range(MOST_STEPS):
            gradient, hessian = self.derivatives(root)
            curvatures, directions = np.linalg.eigh(hessian)
            # Taking curvatures by size makes the step a descent where the loss is not convex.
            sizes = np.maximum(np.abs(curvatures), 1e-15 * np.abs(curvatures).max())
            along = directions @ (gradient @ directions / sizes)
            promise, step = gradient @ along, np.tensordot(along, self.basis, 1)
            if curvatures[0] > 0 and promise < CONVERGED:
                return root - step
            if curvatures[0] <= 0 and promise < NEAR:
                # At a saddle the gradient is no guide, and the way out is where the loss bends down.
                downhill = directions[:, 0] * (1 if gradient @ directions[:, 0] >= 0 else -1)
                step = self._shortened(root, np.tensordot(downhill, self.basis, 1))
            elif promise >= NEAR:
                step = self._shortened(root, step)
            # Of the roots of one covariance, only the positive one has no spurious flat directions.
            deviations, directions = np.linalg.eigh(root - step)
            root = directions * np.abs(deviations) @ directions.T
        return None

    def _shortened(self, root: Array, step: Array) -> Array:
        step = step * min(1, max(np.abs(root).max(), 1) / np.abs(step).max())
        current = self.loss(root)
        for _ in range(40):
            if self.loss(root - step) < current:
                break
            step = step / 2
        return step
