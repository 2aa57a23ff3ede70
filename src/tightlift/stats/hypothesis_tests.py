"""Tests that need only counts and moments."""

import math
from collections.abc import Sequence

import numpy as np
import scipy

from tightlift.stats.comparison import of_independent_arms
from tightlift.stats.intervals import fixed_p_value
from tightlift.stats.moments import ROUNDING, Array


def sample_ratio_p_value(counts: Sequence[float], weights: Sequence[float]) -> float:
    """Pearson's chi-squared test of the arms' sizes against their planned shares."""
    observed, planned = np.array(counts, dtype=float), np.array(weights, dtype=float)
    if observed[planned == 0].any():
        return 0.0
    observed, planned = observed[planned > 0], planned[planned > 0]
    if len(observed) < 2 or not observed.any():
        return 1.0
    expected = observed.sum() * planned / planned.sum()
    return float(scipy.special.chdtrc(len(observed) - 1, np.sum((observed - expected) ** 2 / expected)))


def welch_p_value(counts: Array, means: Array, variances: Array) -> float | None:
    """Welch's test of two groups; None where neither varies or a variance is unknown."""
    if counts.min() < 2 or not variances.sum() > 0:
        return None
    comparison = of_independent_arms(means, variances / counts, counts - 1)
    return fixed_p_value(comparison.effect / comparison.effect_se, comparison.dof)


def mann_whitney_p_value(wins: float, ties: float, first: float, second: float) -> float | None:
    """The normal approximation, with tie and continuity corrections.

    `wins` is the U statistic, and `ties` sums t^3 - t over the groups of t equal values.
    """
    total = first + second
    if min(first, second) < 1:
        return None
    untied = total + 1 - ties / (total * (total - 1))
    if untied <= ROUNDING * total:
        return None
    variance = first * second / 12 * untied
    return fixed_p_value(max(abs(wins - first * second / 2) - 0.5, 0) / math.sqrt(variance))


def fisher_p_value(p_values: Sequence[float]) -> float:
    statistic = -2 * np.log(np.maximum(p_values, 1e-300)).sum()
    return float(scipy.special.chdtrc(2 * len(p_values), statistic))
