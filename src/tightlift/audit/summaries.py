"""What the splits say about one method on one metric (Masoero et al. 2023, section 5.3)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
import scipy

from tightlift.stats.intervals import fixed_multiplier
from tightlift.stats.moments import Array
from tightlift.stats.sample import FOLDS

# On the scale of a standard error, a smaller difference is rounding, which must not break a tie.
TIE_DIGITS = 8


class Trial(NamedTuple):
    imbalance: float  # NaN where the metric has no past
    effect: float
    effect_se: float
    p_value: float


@dataclass(frozen=True)
class ImbalanceQuantile:
    quantile: int  # from 1, where the second half's past is furthest below the first's
    splits: int
    imbalance: float  # the mean, in the metric's own units
    squared_error: float
    median_distance: float  # the square of the median effect
    excess_fraction: float  # 0 when effects fall evenly about zero, 1 when all fall on one side
    coverage: float


@dataclass(frozen=True)
class Audit:
    metric: str
    method: str
    splits: int = 0  # those that gave an estimate
    false_positive_rate: float | None = None
    plausible_rates: tuple[float, float] | None = None  # where a sound method's falls, 99 times in 100
    squared_error: float | None = None
    by_imbalance: tuple[ImbalanceQuantile, ...] = ()
    note: str | None = None  # why splits or quantiles are missing


def by_imbalance(trials: Sequence[Trial], alpha: float, quantiles: int) -> tuple[ImbalanceQuantile, ...]:
    imbalance, effect, effect_se, p_value = np.array(trials).T
    if not imbalance.std() > 0:
        return ()
    order = np.argsort(np.round(imbalance / imbalance.std(), TIE_DIGITS), kind="stable")
    side = np.sign(np.round(effect / effect_se, TIE_DIGITS))
    return tuple(
        ImbalanceQuantile(
            quantile=number,
            splits=len(own),
            imbalance=float(imbalance[own].mean()),
            squared_error=float(np.mean(effect[own] ** 2)),
            median_distance=float(np.median(effect[own]) ** 2),
            excess_fraction=float(abs(side[own].mean())),
            coverage=float(np.mean(p_value[own] >= alpha)),
        )
        for number, own in enumerate(np.array_split(order, min(quantiles, len(order))), start=1)
    )


@cache
def plausible_rates(buckets: int, splits: int, alpha: float) -> tuple[float, float]:
    """Every split reuses the same buckets, whose spread is itself a chi-squared draw.

    So a sound method's rate does not tend to alpha as the splits grow: it is a binomial mixed over that draw.
    """
    dof = buckets - FOLDS
    spread = scipy.special.chdtri(dof, (np.arange(1000) + 0.5) / 1000) / dof
    rates: Array = 2 * scipy.special.ndtr(-fixed_multiplier(alpha) / np.sqrt(spread))
    counts = np.unique(np.linspace(0, splits, 1001).round().astype(int))
    at_most = scipy.special.bdtr(counts[:, None], splits, rates).mean(axis=1)
    low, high = counts[np.searchsorted(at_most, [0.005, 0.995])] / splits
    return float(low), float(high)
