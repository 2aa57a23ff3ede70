"""Count, means and centred co-moments: all that the estimators know about a group of units."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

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
        mean = rows.mean(axis=0)
        centred = rows - mean
        return cls(len(rows), mean, centred.T @ centred)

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


def merge(parts: Sequence[Moments]) -> Moments:
    """The moments of disjoint groups taken together: the pairwise update, for any number of groups."""
    if len(parts) == 1:
        return parts[0]
    counts = np.array([part.count for part in parts], dtype=float)
    means = np.array([part.mean for part in parts])
    mean = means[0] + counts @ (means - means[0]) / counts.sum()
    gaps = means - mean
    within = np.sum([part.comoment for part in parts], axis=0)
    merged = Moments(counts.sum(), mean, within + (gaps.T * counts) @ gaps)
    # A constant's means may differ in their last digits from group to group.
    return merged.without_rounding(np.where(np.diag(within) > 0, 0, 1e-4 * merged.count * mean**2))
