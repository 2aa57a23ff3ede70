"""Five-fold cross-validation of a regularised regression, from fold moments alone."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

import numpy as np

from tightlift.errors import Unavailable
from tightlift.stats.adjustment import linearised
from tightlift.stats.batch import Batch, Fits
from tightlift.stats.least_squares import COLLINEAR, inverse_scale
from tightlift.stats.moments import ROUNDING, Array, Indices, Moments, merge
from tightlift.stats.sample import Arm

# With fewer units than this for each slope, the slopes' own noise makes intervals too narrow.
UNITS_PER_SLOPE = 10
# SQL stores no folds for an arm that is smaller than this.
FEWEST_TO_CROSS_VALIDATE = UNITS_PER_SLOPE


class Splits:
    """One arm's standardised covariates: a training set without each fold, and last the whole arm."""

    def __init__(self, arm: Arm, covariates: Indices) -> None:
        folds = list(arm.folds)
        training = [merge(folds[:k] + folds[k + 1 :]) for k in range(len(folds))]
        total = arm.total
        self.count = total.count
        scale = inverse_scale(total.comoment[np.ix_(covariates, covariates)] / total.count)
        self.covariates, self.scale = covariates[scale > 0], scale[scale > 0]

        def standardised(products: list[Array]) -> Array:
            return np.array([each[self.covariates] for each in products]) * self.scale[:, None]

        # Rows are covariates and columns are all features, so that any metric finds its own here.
        self.training = standardised([part.comoment / part.count for part in [*training, total]])
        self.held_out = standardised([f.about(rest.mean) for f, rest in zip(folds, training, strict=True)])
        self.gram = self.training[..., self.covariates] * self.scale
        self.held_out_gram = self.held_out[..., self.covariates] * self.scale

    @cached_property
    def spectrum(self) -> tuple[Array, Array]:
        """Each training set's principal components, largest first. They serve every metric."""
        variances, directions = np.linalg.eigh(self.gram)
        return np.where(variances > COLLINEAR, variances, 0)[:, ::-1], directions[..., ::-1]

    def shrunk_slopes(self, cross: Array, shrinkage: Array) -> Array:
        """Slopes that keep the share `shrinkage` (split, component, candidate) of each component's."""
        variances, directions = self.spectrum
        along = (cross[..., None, :] @ directions)[..., 0, :]
        unshrunk = np.divide(along, variances, out=np.zeros_like(along), where=variances > 0)
        return directions @ (unshrunk[..., None] * shrinkage)


@dataclass(frozen=True, eq=False)
class Path:
    """Candidate fits, from the most regularised to the least."""

    slopes: Array  # (metric, split, covariate, candidate)
    dof: Array  # of each candidate on the whole arm, and first by metric if it differs between them
    settings: Array  # each candidate's penalty, or number of components


# From the splits, and each outcome's covariance with each covariate in each split, to the candidates.
PathMaker = Callable[[Splits, Array], Path]


@dataclass(frozen=True, eq=False)
class Tuned:
    fits: Fits
    settings: Array


def tune(batch: Batch, arm: str, make_path: PathMaker) -> Tuned:
    """The paper's fit: slopes from this arm alone."""
    sample = batch.sample
    if not sample.covariates:
        raise Unavailable("there are no covariates")
    sample.require_pairs(sample.covariate_index, batch.parts)
    if len(sample.arms[arm].folds) < 2 or sample.arms[arm].total.count < FEWEST_TO_CROSS_VALIDATE:
        raise Unavailable(f"there are too few {sample.noun} to cross-validate")
    splits = sample.shared((Splits, arm), lambda: Splits(sample.arms[arm], sample.covariate_index))
    return _best(batch, splits, linearised(batch, arm), make_path)


def tune_shared(batch: Batch, make_path: PathMaker) -> Tuned:
    """One fit for both arms. Each is centred on its own mean, so that no effect leaks into the slopes."""
    sample = batch.sample

    def both_arms() -> Splits:
        centred = [
            [Moments(fold.count, fold.mean - arm.total.mean, fold.comoment) for fold in arm.folds]
            for arm in (sample.arms[name] for name in batch.arms)
        ]
        folds = [merge([fold for fold in pair if fold is not None]) for pair in zip_longest(*centred)]
        return Splits(Arm.of(folds), sample.covariate_index)

    counts = [sample.arms[arm].total.count for arm in batch.arms]
    weights = np.average([linearised(batch, arm) for arm in batch.arms], axis=0, weights=counts)
    return _best(batch, sample.shared((Splits, batch.arms), both_arms), weights, make_path)


def _combined(products: Array, batch: Batch, weights: Array) -> Array:
    """From products with all features to those with each metric's outcome, shaped (metric, split, covariate)."""
    terms = products[..., batch.parts] * weights
    combined = terms.sum(axis=-1)
    # A ratio's parts cancel where every unit has the same ratio, and the rounding that is left must not be fitted.
    combined[np.abs(combined) <= ROUNDING * np.abs(terms).sum(axis=-1)] = 0
    return np.ascontiguousarray(combined.transpose(2, 0, 1))


def _best(batch: Batch, splits: Splits, weights: Array, make_path: PathMaker) -> Tuned:
    """For each metric, the candidate with the least held-out squared error, fitted on all folds."""
    path, metrics = make_path(splits, _combined(splits.training, batch, weights)), np.arange(len(batch))
    trained = path.slopes[:, :-1]
    held_out_cross = _combined(splits.held_out, batch, weights)[..., None]
    # The outcome's own sum of squares is the same for every candidate, and is left out.
    errors = np.einsum("msck,msck->mk", trained, splits.held_out_gram @ trained - 2 * held_out_cross)
    dof = np.broadcast_to(path.dof, errors.shape)
    errors[dof > splits.count / UNITS_PER_SLOPE] = np.inf
    # Near-ties go to the simpler fit, so that rounding never decides.
    least = errors.min(axis=1, keepdims=True)
    best = np.argmax(errors <= least + 1e-10 * np.abs(least), axis=1)

    slopes = np.zeros((*batch.parts.shape, len(batch.sample.features)))
    # The numerator carries a ratio's fit.
    slopes[:, 0, splits.covariates] = path.slopes[metrics, -1, :, best] * splits.scale / weights[:, :1]
    return Tuned(Fits.of(slopes, dof[metrics, best]), path.settings[best])
