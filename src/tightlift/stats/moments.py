"""Count, means and centred co-moments: all that the estimators know about a group of units."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]

# A sum of squares this small beside the terms it was made from is rounding error.
ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Moments:
    count: float
    mean: Array
    comoment: Array

    @classmethod
    def of_rows(cls, rows: Array) -> Moments:
        centred = rows - rows[0]  # so that a constant is exactly zero before it is summed
        gap = centred.mean(axis=0)
        centred = centred - gap
        return cls(len(rows), rows[0] + gap, centred.T @ centred)

    @classmethod
    def of_products(cls, products: Array) -> Moments:
        """From the sums of products of a leading 1 and columns that are already near their means."""
        count = products[0, 0]
        mean = products[0, 1:] / count
        comoment = products[1:, 1:] - count * np.outer(mean, mean)
        return cls(count, mean, comoment).without_rounding(np.diag(products)[1:])

    @property
    def covariance(self) -> Array:
        return self.comoment / max(self.count - 1, 1)

    def about(self, centre: Array) -> Array:
        """Sums of products about another centre than the group's own mean."""
        gap = self.mean - centre
        return self.comoment + self.count * np.outer(gap, gap)

    def without_rounding(self, magnitude: Array) -> Moments:
        """Make exact constants of features whose spread is rounding error beside `magnitude`."""
        varies = np.diag(self.comoment) > ROUNDING * magnitude
        if varies.all():
            return self
        return Moments(self.count, self.mean, self.comoment * np.outer(varies, varies))

    def __add__(self, other: Moments) -> Moments:
        return merge([self, other])


def effective_count(count: float, mean: float, comoment: float) -> float:
    """Kish's (sum of w)^2 / (sum of w^2), from the moments of the weights w."""
    return float(count / (1 + comoment / (count * mean**2))) if mean else 0.0


def merge(parts: Sequence[Moments]) -> Moments:
    """The moments of disjoint groups taken together: the pairwise update, for any number of groups."""
    if len(parts) == 1:
        return parts[0]
    counts = np.array([part.count for part in parts], dtype=float)
    means = np.array([part.mean for part in parts])
    mean = means[0] + counts @ (means - means[0]) / counts.sum()
    gaps = means - mean
    within = reduce(np.add, (part.comoment for part in parts))
    merged = Moments(counts.sum(), mean, within + (gaps.T * counts) @ gaps)
    if within.diagonal().all():
        return merged
    # Rounding makes a constant's mean differ between groups, and more so in large ones. That is not variance.
    lost = min(max(counts.max() * np.finfo(float).eps, ROUNDING), 1e-8) * mean
    return merged.without_rounding(np.where(within.diagonal() > 0, 0, merged.count * lost**2 / ROUNDING))
