"""Whether a tuned method uses each arm's own slopes, slopes shared by the two arms, or none.

With its own slopes, an arm is extrapolated to the covariates' mean over all arms. That goes wrong when
outliers which the arm never saw move that mean, or when a few of its own units decide its slopes.
"""

from collections.abc import Mapping

import numpy as np

from tightlift.errors import Unavailable
from tightlift.stats.adjustment import Fit, adjusted_mean, linearised, no_slopes
from tightlift.stats.cross_validation import PathMaker, tune, tune_shared
from tightlift.stats.delta import covariance_by_arm
from tightlift.stats.moments import Array
from tightlift.stats.sample import Contrast

Fits = Mapping[str, Fit]

# Covariates have one distribution in every arm and fold. These departures from that signal outliers:
# fitted values that vary this many times as much in one arm as in the other,
SPREAD_RATIO = 1.77
# or a fold whose share of their sum of squares exceeds its share of the arm's units by this much.
FOLD_EXCESS = 0.213
# Slopes truly differ if an arm's own leave under this share of the shared ones' squared error in every fold.
CLEAR_GAIN = 0.9
# Adjustment may multiply the variances of (control mean, treatment mean, effect) by at most these.
MOST_HARM = np.array([2.0, 2.0, 1.05])

SHARED = "The arms share their slopes, because a few extreme values make separate fits unsafe."
UNADJUSTED = "Not adjusted for the pre-experiment covariates, because their extreme values would add noise."


def safe_fit(contrast: Contrast, arm: str, make_path: PathMaker) -> Fit:
    key = safe_fit, make_path, contrast.metric.parts, contrast.arms
    return contrast.sample.shared(key, lambda: _choose(contrast, make_path))[arm]


def _choose(contrast: Contrast, make_path: PathMaker) -> Fits:
    def own_fit(arm: str) -> Fit:
        key = tune, make_path, contrast.metric.parts, arm
        return contrast.sample.shared(key, lambda: tune(contrast, arm, make_path).fit)

    own = {arm: own_fit(arm) for arm in contrast.arms}
    if not any(fit.slopes.any() for fit in own.values()):
        return own
    unadjusted = {arm: Fit(no_slopes(contrast, arm).slopes, note=UNADJUSTED) for arm in contrast.arms}
    limits = MOST_HARM * _variances(contrast, unadjusted)
    # An arm in which the metric is constant has no variance to compare with, so the effect's stands in.
    limits = np.where(limits > 0, limits, limits[-1])
    own_is_harmless = (_variances(contrast, own) <= limits).all()
    if own_is_harmless and not _shows_outliers(contrast, own):
        return own

    shared = _shared(contrast, make_path)
    if own_is_harmless and any(_fits_clearly_better(contrast, arm, own[arm], shared[arm]) for arm in contrast.arms):
        return own
    is_useful = shared[contrast.control].slopes.any() and (_variances(contrast, shared) <= limits).all()
    return shared if is_useful else unadjusted


def _shared(contrast: Contrast, make_path: PathMaker) -> Fits:
    """The arms pay for the slopes' degrees of freedom in proportion to their sizes."""
    fit = tune_shared(contrast, make_path).fit
    counts = {arm: contrast.moments(arm).count for arm in contrast.arms}
    return {arm: Fit(fit.slopes, fit.fitted * count / sum(counts.values()), SHARED) for arm, count in counts.items()}


def _variances(contrast: Contrast, fits: Fits) -> Array:
    """These include the error of the covariates' overall mean, so they show an outlier in any arm."""
    try:
        control, treatment = (adjusted_mean(contrast, arm, fits[arm]) for arm in contrast.arms)
    except Unavailable:
        return np.full(3, np.inf)
    return covariance_by_arm(contrast.sample, [control, treatment, treatment - control]).sum(axis=0).diagonal()


def _fold_squares(contrast: Contrast, arm: str, weights: Array) -> Array:
    """Each fold's sum of squares of a combination of the features, about the arm's mean."""
    return contrast.sample.arms[arm].fold_products @ weights @ weights


def _shows_outliers(contrast: Contrast, fits: Fits) -> bool:
    for slopes in (fit.slopes[0] for fit in fits.values() if fit.slopes.any()):
        spreads = []
        for arm in contrast.arms:
            squares = _fold_squares(contrast, arm, slopes)
            counts = contrast.sample.arms[arm].fold_counts
            if (squares > (counts / counts.sum() + FOLD_EXCESS) * squares.sum()).any():
                return True
            spreads.append(squares.sum() / counts.sum())
        if max(spreads) > SPREAD_RATIO * min(spreads):
            return True
    return False


def _fits_clearly_better(contrast: Contrast, arm: str, own: Fit, shared: Fit) -> bool:
    """Slopes that only chase an outlier gain in its fold, and not in all the others."""
    weights = linearised(contrast, arm)
    outcome = np.zeros(len(contrast.sample.features))
    outcome[contrast.parts] = weights
    with_own, with_shared = (_fold_squares(contrast, arm, outcome - weights @ fit.slopes) for fit in (own, shared))
    # The margin keeps rounding from deciding between two exact fits.
    margin = 1e-9 * _fold_squares(contrast, arm, outcome).sum()
    return bool(own.slopes.any() and (with_own + margin < CLEAR_GAIN * with_shared).all())
