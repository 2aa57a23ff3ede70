"""Whether independent estimates differ by more than their errors explain."""

import scipy

from tightlift.stats.moments import Array


def cochran_p_value(estimates: Array, errors: Array) -> float:
    weights = (errors.min() / errors) ** 2
    mean = weights @ estimates / weights.sum()
    return float(scipy.special.chdtrc(len(estimates) - 1, (((estimates - mean) / errors) ** 2).sum()))
