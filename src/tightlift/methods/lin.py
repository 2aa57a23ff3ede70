"""Lin's estimator: least squares on all covariates, in each arm alone."""

import numpy as np

from tightlift.errors import Unavailable
from tightlift.stats.batch import Fit
from tightlift.stats.cross_validation import UNITS_PER_SLOPE
from tightlift.stats.least_squares import whitening
from tightlift.stats.sample import Contrast


def crowding_note(slopes: float, count: float, noun: str) -> str | None:
    """Refuse an unpenalised fit with far too few units or clusters, and warn of one with rather few."""
    if count < 2 * (slopes + 1):
        raise Unavailable(f"there are too many covariates for so few {noun}")
    if count < UNITS_PER_SLOPE * slopes:
        return f"With under {UNITS_PER_SLOPE} {noun} for each covariate, the intervals may be too narrow."
    return None


def lin(contrast: Contrast, arm: str) -> Fit:
    sample, moments = contrast.sample, contrast.moments(arm)
    if not sample.covariates:
        raise Unavailable("there are no covariates")
    covariates = sample.covariate_index
    sample.require_pairs(covariates, contrast.parts)
    basis = sample.shared((lin, arm), lambda: whitening(moments.comoment[np.ix_(covariates, covariates)]))
    rank = basis.shape[1]
    slopes = moments.comoment[np.ix_(contrast.parts, covariates)] @ basis @ basis.T
    return Fit.on(contrast, covariates, slopes, rank, crowding_note(rank, moments.count, sample.noun))
