"""Whether a tuned method uses each arm's own slopes, slopes shared by the two arms, or none.

With its own slopes, an arm is extrapolated to the covariates' mean over all arms. That goes wrong when
outliers which the arm never saw move that mean, or when a few of its own units decide its slopes.
"""

from collections.abc import Mapping
from functools import partial

import numpy as np

from tightlift.stats.adjustment import Batched, adjusted_in_batch, linearised, zero_slopes
from tightlift.stats.batch import Batch, Fits
from tightlift.stats.cross_validation import PathMaker, tune, tune_shared
from tightlift.stats.delta import covariance_by_arm, metric_of
from tightlift.stats.moments import Array

ByArm = Mapping[str, Fits]
ByMetric = np.typing.NDArray[np.bool_]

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


def tuned_method(make_path: PathMaker) -> Batched:
    return Batched(partial(_choose, make_path))


def _choose(make_path: PathMaker, batch: Batch) -> ByArm:
    def own_fits(arm: str) -> Fits:
        return batch.sample.shared((tune, make_path, batch.names, arm), lambda: tune(batch, arm, make_path).fits)

    own = {arm: own_fits(arm) for arm in batch.arms}
    keeps_own = ~np.logical_or(*(fits.adjusts for fits in own.values()))
    if keeps_own.all():
        return own
    unadjusted = zero_slopes(batch, UNADJUSTED)
    limits = MOST_HARM * _variances(batch, dict.fromkeys(batch.arms, unadjusted))
    # An arm in which the metric is constant has no variance to compare with, so the effect's stands in.
    limits = np.where(limits > 0, limits, limits[:, -1:])
    own_is_harmless = (_variances(batch, own) <= limits).all(axis=1)
    keeps_own |= own_is_harmless & ~_shows_outliers(batch, own)
    if keeps_own.all():
        return own

    shared = _shared(batch, make_path)
    for arm in batch.arms:
        keeps_own |= own_is_harmless & _fits_clearly_better(batch, arm, own[arm], shared[arm])
    is_useful = shared[batch.arms[0]].adjusts & (_variances(batch, shared) <= limits).all(axis=1)
    return {arm: own[arm].where(keeps_own, shared[arm].where(is_useful, unadjusted)) for arm in batch.arms}


def _shared(batch: Batch, make_path: PathMaker) -> ByArm:
    """The arms pay for the slopes' degrees of freedom in proportion to their sizes."""
    fits = tune_shared(batch, make_path).fits
    counts = {arm: batch.first.moments(arm).count for arm in batch.arms}
    return {arm: Fits.of(fits.slopes, fits.fitted * own / sum(counts.values()), SHARED) for arm, own in counts.items()}


def _variances(batch: Batch, fits: ByArm) -> Array:
    """These include the error of the covariates' overall mean, so they show an outlier in any arm."""
    control, treatment = (metric_of(adjusted_in_batch(batch, arm, fits[arm])) for arm in batch.arms)
    by_arm = covariance_by_arm(batch.sample, [control, treatment, treatment - control])
    return by_arm.sum(axis=1).diagonal(axis1=1, axis2=2)


def _fold_squares(batch: Batch, arm: str, weights: Array) -> Array:
    """The sums of squares (fold, metric) of a combination of the features for each metric, about the arm's mean."""
    return (weights @ batch.sample.arms[arm].fold_products * weights).sum(axis=-1)


def _shows_outliers(batch: Batch, fits: ByArm) -> ByMetric:
    shows = np.zeros(len(batch), dtype=bool)
    for slopes in (each.slopes[:, 0] for each in fits.values()):
        spreads = []
        for arm in batch.arms:
            squares, counts = _fold_squares(batch, arm, slopes), batch.sample.arms[arm].fold_counts
            shows |= (squares > (counts[:, None] / counts.sum() + FOLD_EXCESS) * squares.sum(axis=0)).any(axis=0)
            spreads.append(squares.sum(axis=0) / counts.sum())
        shows |= np.maximum(*spreads) > SPREAD_RATIO * np.minimum(*spreads)
    return shows


def _fits_clearly_better(batch: Batch, arm: str, own: Fits, shared: Fits) -> ByMetric:
    """Slopes that only chase an outlier gain in its fold, and not in all the others."""
    weights = linearised(batch, arm)[:, None]
    outcome = batch.spread(batch.parts, weights)
    with_own, with_shared = (
        _fold_squares(batch, arm, (outcome - weights @ fits.slopes)[:, 0]) for fits in (own, shared)
    )
    # The margin keeps rounding from deciding between two exact fits.
    margin = 1e-9 * _fold_squares(batch, arm, outcome[:, 0]).sum(axis=0)
    return own.adjusts & (with_own + margin < CLEAR_GAIN * with_shared).all(axis=0)
