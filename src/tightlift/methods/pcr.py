"""Regression on the leading principal components, their number chosen by cross-validation."""

import numpy as np

from tightlift.stats.adjustment import Fit
from tightlift.stats.cross_validation import Path, Splits, tune
from tightlift.stats.moments import Array
from tightlift.stats.sample import Contrast


def pcr_path(splits: Splits, cross: Array) -> Path:
    variances = splits.spectrum[0]
    components = np.arange(np.count_nonzero(variances[-1]) + 1, dtype=float)
    kept = np.arange(variances.shape[1])[:, None] < components
    return Path(splits.shrunk_slopes(cross, kept.astype(float)), components, components)


def pcr(contrast: Contrast, arm: str) -> Fit:
    return tune(contrast, arm, pcr_path).fit
