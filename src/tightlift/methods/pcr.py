"""Regression on the leading principal components, their number chosen by cross-validation."""

import numpy as np

from tightlift.stats.cross_validation import Path, Splits
from tightlift.stats.least_squares import COLLINEAR
from tightlift.stats.moments import Array
from tightlift.stats.safe_slopes import tuned_method


def pcr_path(splits: Splits, cross: Array) -> Path:
    variances = splits.spectrum[0]
    components = np.arange(np.count_nonzero(variances[-1]) + 1, dtype=float)
    # Components of equal variance enter together: which comes first is decided by rounding alone.
    larger = (variances[:, None, :] > variances[:, :, None] + COLLINEAR).sum(axis=2)
    kept = (larger[..., None] < components).astype(float)
    return Path(splits.shrunk_slopes(cross, kept), (variances[-1] > 0) @ kept[-1], components)


pcr = tuned_method(pcr_path)
