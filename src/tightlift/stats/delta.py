"""The delta method: smooth functions of the arms' mean vectors, which are independent."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tightlift.errors import Unavailable
from tightlift.stats.moments import ROUNDING, Array
from tightlift.stats.sample import Sample


@dataclass(frozen=True, eq=False)
class Estimate:
    """A value with its gradient, shaped (layer, arm, feature). Layers add variance independently.

    For a batch of metrics, the value is an array, and the gradient has a last axis for them too.
    """

    value: Any
    gradient: Array

    def __getitem__(self, number: int) -> Estimate:
        return Estimate(float(self.value[number]), self.gradient[..., number])

    def __add__(self, other: Estimate) -> Estimate:
        return Estimate(self.value + other.value, self.gradient + other.gradient)

    def __sub__(self, other: Estimate) -> Estimate:
        return Estimate(self.value - other.value, self.gradient - other.gradient)

    def __abs__(self) -> Estimate:
        return self if self.value >= 0 else Estimate(-self.value, -self.gradient)

    def __truediv__(self, other: Estimate) -> Estimate:
        if not np.all(other.value):
            raise Unavailable("the denominator's mean is zero")
        ratio = self.value / other.value
        return Estimate(ratio, (self.gradient - ratio * other.gradient) / other.value)


def metric_of(parts: Sequence[Estimate]) -> Estimate:
    """A metric from its parts: the one mean, or the numerator over the denominator."""
    return parts[0] / parts[1] if len(parts) > 1 else parts[0]


def covariance_by_arm(sample: Sample, estimates: Sequence[Estimate]) -> Array:
    """What each arm adds to the estimates' joint covariance, shaped (arm, estimate, estimate) for each metric."""
    gradients = np.array([estimate.gradient for estimate in estimates])
    rows = gradients.transpose(*range(4, gradients.ndim), 1, 2, 0, 3)
    covariances, deviations = sample.covariance_of_means, sample.errors_of_means
    used = np.flatnonzero(rows.any(axis=tuple(range(rows.ndim - 1))))
    if 4 * len(used) < len(sample.features):
        rows, deviations = rows.take(used, -1), deviations.take(used, -1)
        covariances = covariances.take(used, -2).take(used, -1)
    rows = np.ascontiguousarray(rows)
    by_arm = (rows @ covariances @ rows.swapaxes(-1, -2)).sum(axis=-4)

    largest_possible = ((np.abs(rows) @ deviations[..., None]) ** 2).sum(axis=-4)[..., 0]
    varies = by_arm.diagonal(axis1=-2, axis2=-1) > ROUNDING * largest_possible
    return by_arm if varies.all() else by_arm * varies[..., :, None] * varies[..., None, :]
