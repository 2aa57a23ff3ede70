"""Ridge regression, with the penalty chosen by cross-validation."""

import numpy as np

from tightlift.stats.cross_validation import Path, Splits
from tightlift.stats.moments import Array
from tightlift.stats.safe_slopes import tuned_method

# The penalties are per unit, on standardised covariates. The first candidate has no slopes at all.
PENALTIES = np.concatenate([[np.inf], np.logspace(2, -6, 25)])


def ridge_path(splits: Splits, cross: Array) -> Path:
    variances = splits.spectrum[0][..., None]
    shrinkage = variances / (variances + PENALTIES)
    # What a linear smoother H takes from the residual's degrees of freedom: 2 tr(H) - tr(HH').
    dof = (shrinkage[-1] * (2 - shrinkage[-1])).sum(axis=0)
    return Path(splits.shrunk_slopes(cross, shrinkage), dof, PENALTIES)


ridge = tuned_method(ridge_path)
