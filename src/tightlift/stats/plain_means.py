"""The unadjusted means of some features in two arms, for checks that compare one metric with another."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from tightlift.stats.delta import Estimate, metric_of
from tightlift.stats.moments import ROUNDING
from tightlift.stats.sample import Sample
from tightlift.stats.strata import shares_of


class PlainMeans:
    """The samples are the allocation periods, which are combined by their `weights`."""

    def __init__(
        self, samples: Sequence[Sample], weights: Sequence[float], pair: tuple[str, str], features: Sequence[str]
    ) -> None:
        self._features = list(features)
        self._means = np.zeros((2, len(features)))
        # These are the covariances of each arm's means, first by its own spread and then by the two arms' pooled one.
        self._covariances = np.zeros((2, 2, len(features), len(features)))
        for sample, share in zip(samples, shares_of(weights), strict=True):
            places = sample.index(features)
            sample.require_pairs(places, places)
            arms = [sample.arms[name].total for name in pair]
            counts = np.array([arm.count for arm in arms])[:, None, None]
            own = np.array([arm.covariance[np.ix_(places, places)] for arm in arms])
            pooled = (own * counts).sum(axis=0) / counts.sum()
            self._means += share * (np.array([arm.mean[places] for arm in arms]) + sample.origins[places])
            self._covariances += share**2 * np.array([own / counts, pooled / counts])

    def effect(self, parts: Sequence[str]) -> Estimate:
        """`parts` are one feature, or a numerator and a denominator."""
        return self._metric(1, parts) - self._metric(0, parts)

    def lift(self, parts: Sequence[str]) -> Estimate:
        return self.effect(parts) / abs(self._metric(0, parts))

    def z(self, estimate: Estimate) -> float:
        """As in the results, the variance is at least what it would be if the arms had one spread."""
        gradient = estimate.gradient
        variance = np.einsum("ai,kaij,aj->k", gradient, self._covariances, gradient).max()
        of_parts = np.einsum("ai,aii->", gradient**2, self._covariances[0])
        return float(estimate.value / math.sqrt(variance)) if variance > ROUNDING * of_parts else 0.0

    def beyond(self, estimate: Estimate, other: Estimate) -> Estimate:
        """An estimate, less the part that chance alone would lead us to expect from the value of another."""
        covariance, variance = (
            np.einsum("ai,aij,aj->", each.gradient, self._covariances[0], other.gradient) for each in (estimate, other)
        )
        slope = covariance / variance if variance > 0 else 0.0
        return estimate - Estimate(slope * other.value, slope * other.gradient)

    def _metric(self, arm: int, parts: Sequence[str]) -> Estimate:
        def mean(feature: str) -> Estimate:
            gradient, place = np.zeros_like(self._means), self._features.index(feature)
            gradient[arm, place] = 1
            return Estimate(float(self._means[arm, place]), gradient)

        return metric_of([mean(part) for part in parts])
