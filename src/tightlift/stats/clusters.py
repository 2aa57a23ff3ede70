"""Cluster-randomised arms, restated so that every estimator can treat a cluster as a unit."""

from collections.abc import Sequence

import numpy as np

from tightlift.stats.moments import Moments, effective_count, merge
from tightlift.stats.sample import Arm


def clustered_arm(folds: Sequence[Moments], size: int) -> Arm:
    """From moments of cluster totals, of which feature `size` is the number of units.

    A mean over units is a ratio of totals. Each cluster is replaced by its first-order contribution
    to that ratio, mean + (total - mean * size) / average size, whose mean is the mean over units and
    whose variance is the cluster-robust one.
    """
    totals = merge(folds)
    average_size = totals.mean[size]
    unit_mean = totals.mean / average_size

    def linearise(fold: Moments) -> Moments:
        with_size = fold.comoment[size]
        size_part = np.outer(unit_mean, unit_mean) * with_size[size]
        cross_part = np.outer(unit_mean, with_size)
        return Moments(
            fold.count,
            unit_mean + (fold.mean - unit_mean * fold.mean[size]) / average_size,
            (fold.comoment - cross_part - cross_part.T + size_part) / average_size**2,
        ).without_rounding(np.diag(size_part) / average_size**2)

    effective = effective_count(totals.count, average_size, totals.comoment[size, size])
    return Arm([linearise(fold) for fold in folds], round(totals.count * average_size), effective)
