"""A difference of quantiles, with errors read from the order statistics around each."""

import math
from dataclasses import dataclass

import numpy as np

from tightlift.errors import Unavailable
from tightlift.stats.comparison import Comparison, of_independent_arms


@dataclass(frozen=True)
class OrderStatistics:
    randomised: float
    quantile: float
    rank_variance: float  # of the number of units below the quantile: n q (1 - q), or more in clusters
    ranks_apart: float = math.nan
    low: float = math.nan  # absent where the bracket runs past the smallest or largest unit
    high: float = math.nan

    @property
    def variance(self) -> float:
        return ((self.high - self.low) / self.ranks_apart) ** 2 * self.rank_variance


def compare_quantiles(control: OrderStatistics, treatment: OrderStatistics) -> Comparison:
    arms = (control, treatment)
    variances = np.array([arm.variance for arm in arms])
    if np.isnan(variances).any():
        raise Unavailable("an arm has too few units to bracket this quantile")
    if (variances == 0).any():
        raise Unavailable("so many units share the quantile's value that its error cannot be estimated")
    return of_independent_arms(
        np.array([arm.quantile for arm in arms]), variances, np.array([arm.randomised - 1 for arm in arms])
    )
