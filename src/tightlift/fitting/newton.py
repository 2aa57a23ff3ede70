"""Newton's method for a convex loss of a linear predictor. Each step is one round of sums."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from tightlift.errors import Unavailable
from tightlift.fitting.expressions import ONE, Expression, linear
from tightlift.fitting.requests import Fitting, Products, ask
from tightlift.fitting.units import Units
from tightlift.stats.least_squares import whitening
from tightlift.stats.moments import Array, Moments

MOST_STEPS = 60
# The fit has converged when the next step would lower the loss by less than this share of the total curvature.
CONVERGED = 1e-12
# Steps ignore a direction with less than this share of the largest curvature: its coefficient tends to infinity.
FLAT = 1e-10
# If the gradient in an ignored direction is above this share of the total curvature, the loss has no minimum.
STATIONARY = 1e-6
# Steps are made this many times longer while a coefficient is creeping towards infinity.
STRETCH = 8


@dataclass(frozen=True)
class Loss:
    """One unit's loss, with its first and second derivatives in the linear predictor."""

    value: Expression
    slope: Expression
    curvature: Expression

    def times(self, weight: Expression) -> Loss:
        return Loss(self.value * weight, self.slope * weight, self.curvature * weight)


@dataclass(frozen=True, eq=False)
class Model:
    units: Units
    features: Sequence[str]
    losses: Mapping[str, Callable[[Expression], Loss]]  # for each arm that the model is fitted on
    intercept: float  # the best intercept for a model with no slopes
    failure: str  # the note when there is no minimum
    floor: float = -math.inf  # a loss below this proves that there is no minimum

    def terms(self) -> list[Expression]:
        return [ONE, *map(self.units.shifted, self.features)]


@dataclass(frozen=True, eq=False)
class Solution:
    coefficients: Array  # on the model's terms
    inverse_hessian: Array
    basis: Array  # combinations of the terms that are uncorrelated, with unit mean square

    @property
    def slopes(self) -> int:
        return self.basis.shape[1] - 1


def minimise(model: Model, near: Solution | None = None) -> Fitting[Solution]:
    terms = model.terms()
    if near is None:
        point = np.array([model.intercept, *np.zeros(len(model.features))])
        grams = [Products(model.units, arm, terms, terms, symmetric=True) for arm in model.losses]
        sums = yield from ask([*grams, *_requests(model, point)])
        basis, sums = _basis(np.sum(sums[: len(grams)], axis=0)), sums[len(grams) :]
    else:
        point, basis = near.coefficients, near.basis
        sums = yield from ask(_requests(model, point))

    scale = np.sum(sums, axis=0)[0, 0]  # the total curvature, which makes the tolerances relative
    step, best_loss, last_decrement = np.zeros_like(point), math.inf, math.inf
    for _ in range(MOST_STEPS):
        summed = np.sum(sums, axis=0)
        hessian, gradient, loss = summed[:-2], summed[-2], summed[-1, 0]
        if loss < model.floor or scale <= 0:
            break
        if loss > best_loss + 1e-10 * (abs(best_loss) + scale):
            step = step / 2
        else:
            point, best_loss = point + step, loss
            inverse = _inverse(hessian, basis)
            step = -inverse @ gradient
            decrement = -(gradient @ step) / scale
            if decrement < CONVERGED:
                if np.abs(basis.T @ (gradient + hessian @ step)).max() > STATIONARY * scale:
                    break
                return Solution(point + step, inverse, basis)
            # A level without events has an infinite coefficient, though its predictions settle.
            # Plain steps then gain only a factor of e each, and longer ones save many queries.
            if decrement < 1e-3 and 0.3 < decrement / last_decrement < 0.45:
                step = step * STRETCH
            last_decrement = decrement
        if not np.abs(point + step).max() < 1e100:
            break
        sums = yield from ask(_requests(model, point + step))
    raise Unavailable(model.failure)


def _requests(model: Model, point: Array) -> list[Products]:
    """For each arm: the Hessian's rows, then the gradient, then the loss."""
    terms = model.terms()
    predictor = linear(point, terms)
    requests = []
    for arm, loss_of in model.losses.items():
        loss = loss_of(predictor)
        left = [*(loss.curvature * term for term in terms), loss.slope, loss.value]
        requests.append(Products(model.units, arm, left, terms, symmetric=True))
    return requests


def _basis(gram: Array) -> Array:
    """Uncorrelated combinations of the terms.

    They come from sums over units, because a clustered sample's moments hide what varies within a cluster.
    """
    moments = Moments.of_products(gram)
    whitened = whitening(moments.comoment / moments.count)
    basis = np.zeros((len(gram), 1 + whitened.shape[1]))
    basis[0] = 1, *(-moments.mean @ whitened)
    basis[1:, 1:] = whitened
    return basis


def _inverse(hessian: Array, basis: Array) -> Array:
    curvatures, directions = np.linalg.eigh(basis.T @ hessian @ basis)
    kept = curvatures > FLAT * max(curvatures[-1], 0)
    root = basis @ directions[:, kept] / np.sqrt(curvatures[kept])
    return root @ root.T
