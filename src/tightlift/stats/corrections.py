"""Corrections for testing many hypotheses at once."""

from collections.abc import Callable

import numpy as np

from tightlift.stats.moments import Array


def holm(p_values: Array) -> Array:
    order = np.argsort(p_values)
    stepped = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(stepped, 1)[np.argsort(order)]


def benjamini_hochberg(p_values: Array) -> Array:
    from scipy.stats import false_discovery_control  # slow to import, and rarely asked for

    return false_discovery_control(p_values)


CORRECTIONS: dict[str, Callable[[Array], Array]] = {
    "holm": holm,
    "bh": benjamini_hochberg,
    "none": lambda p_values: p_values,
}
