"""The one estimator behind every linear method: mean(Y) - slopes . (mean(X) in the arm - mean(X))."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from tightlift.errors import Unavailable
from tightlift.stats.batch import Batch, Fit, Fits
from tightlift.stats.comparison import Comparison, Errors, summed
from tightlift.stats.delta import Estimate, covariance_by_arm, metric_of
from tightlift.stats.moments import ROUNDING, Array, Indices
from tightlift.stats.protection import ArmSizes, protect
from tightlift.stats.sample import Contrast, Sample
from tightlift.stats.strata import Stratum, combine

# A linear method chooses the slopes for one of the two compared arms.
LinearMethod = Callable[[Contrast, str], Fit]


@dataclass(frozen=True, eq=False)
class Batched:
    """A linear method made from a function that chooses both arms' slopes for many metrics at once."""

    choose: Callable[[Batch], Mapping[str, Fits]]

    def __call__(self, contrast: Contrast, arm: str) -> Fit:
        key = self, contrast.metric, contrast.arms
        return contrast.sample.shared(key, lambda: self.choose(Batch(contrast)))[arm][0]


def zero_slopes(batch: Batch, note: str | None = None) -> Fits:
    return Fits.of(np.zeros((*batch.parts.shape, len(batch.sample.features))), note=note)


no_slopes = Batched(lambda batch: dict.fromkeys(batch.arms, zero_slopes(batch)))


def adjusted_in_batch(batch: Batch, arm: str, fits: Fits) -> list[Estimate]:
    """The adjusted mean of each of the metrics' parts in one arm."""
    sample, moments = batch.sample, batch.first.moments(arm)
    own, shares, metrics = list(sample.arms).index(arm), sample.shares, np.arange(len(batch))
    # The residual's sum of squares should be divided by n - 1 - fitted rather than by n - 1.
    # The gradient's second layer adds the variance that makes up the difference.
    widening = np.sqrt(fits.fitted / (moments.count - 1 - fits.fitted)) if fits.fitted.any() else 0.0

    def part(positions: Indices, slopes: Array) -> Estimate:
        residual = -slopes.T
        residual[positions, metrics] += 1
        gradient = np.zeros((2, len(shares), *residual.shape))
        gradient[0] = shares[:, None, None] * slopes.T  # mean(X) is an estimate too, and all arms share it
        gradient[0, own] += residual
        gradient[1, own] = widening * residual
        origin = sample.origins[positions]
        value = origin + (moments.mean[positions] - slopes @ (moments.mean - sample.grand_mean))
        value[np.abs(value) < ROUNDING * np.abs(origin)] = 0
        return Estimate(value, gradient)

    return list(map(part, batch.parts.T, fits.slopes.swapaxes(0, 1)))


def adjusted_parts(contrast: Contrast, arm: str, fit: Fit) -> list[Estimate]:
    return [part[0] for part in adjusted_in_batch(Batch(contrast), arm, Fits.stack(fit))]


def adjusted_mean(contrast: Contrast, arm: str, fit: Fit) -> Estimate:
    """The metric in one arm. A ratio is the ratio of its parts' adjusted means."""
    return metric_of(adjusted_parts(contrast, arm, fit))


def linearised(batch: Batch, arm: str) -> Array:
    """Weights (metric, part) that make one outcome of each metric's parts, to first order."""
    if batch.parts.shape[1] == 1:
        return np.ones((len(batch), 1))
    gradient = metric_of(adjusted_in_batch(batch, arm, zero_slopes(batch))).gradient
    return np.take_along_axis(gradient[0].sum(axis=0).T, batch.parts, axis=1)


def residual_dofs(sample: Sample, fitted: Mapping[str, float]) -> Array:
    """The degrees of freedom left in each arm of the sample."""
    return sample.counts - [1 + fitted.get(arm, 0.0) for arm in sample.arms]


def fits_of(batch: Batch, method: LinearMethod) -> Mapping[str, Fits]:
    if isinstance(method, Batched):
        return method.choose(batch)
    return {arm: Fits.stack(*(method(each, arm) for each in batch.contrasts)) for arm in batch.arms}


def linear_strata(batch: Batch, method: LinearMethod) -> list[Stratum]:
    """One period's share of each metric's comparison, for `strata.combine`."""
    sample = batch.sample
    if any(arm not in sample.arms or batch.first.moments(arm).count < 2 for arm in batch.arms):
        raise Unavailable(f"an arm has fewer than two {sample.noun}")
    fits = fits_of(batch, method)
    if sample.stored is not None:
        used = np.asarray(np.hstack([each.slopes for each in fits.values()]).any(axis=1))
        np.put_along_axis(used, batch.parts, True, axis=1)
        sample.require_pairs_among(used)

    controls, treatments = (adjusted_in_batch(batch, arm, fits[arm]) for arm in batch.arms)
    # A ratio's gradient depends on the other periods too, so its errors must wait for them.
    known = covariance_by_arm(sample, [controls[0], treatments[0] - controls[0]]) if len(controls) == 1 else None

    def errors(number: int, control: Estimate, effect: Estimate) -> tuple[Errors, Errors]:
        by_arm = covariance_by_arm(sample, [control, effect]) if known is None else known[number]
        sizes = ArmSizes.of(sample, batch.names[number], *batch.arms)
        dofs = residual_dofs(sample, {arm: each.fitted[number] for arm, each in fits.items()})
        return summed(by_arm, dofs), protect(by_arm, dofs, sizes)

    return [
        Stratum(
            [part[number] for part in controls],
            [part[number] for part in treatments],
            partial(errors, number),
            tuple(dict.fromkeys(filter(None, notes))),
        )
        for number, notes in enumerate(zip(*(each.notes for each in fits.values()), strict=True))
    ]


def linear_stratum(contrast: Contrast, method: LinearMethod) -> Stratum:
    return linear_strata(Batch(contrast), method)[0]


def compare(contrast: Contrast, method: LinearMethod) -> Comparison:
    """The comparison in an experiment with one allocation period."""
    return combine([linear_stratum(contrast, method)], [1])
