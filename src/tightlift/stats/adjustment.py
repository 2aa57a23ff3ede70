"""The one estimator behind every linear method: mean(Y) - slopes . (mean(X) in the arm - mean(X))."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from tightlift.errors import Unavailable
from tightlift.stats.comparison import Comparison, Errors, summed
from tightlift.stats.delta import Estimate, covariance_by_arm, metric_of
from tightlift.stats.moments import ROUNDING, Array, Indices
from tightlift.stats.protection import ArmSizes, protect
from tightlift.stats.sample import Contrast
from tightlift.stats.strata import Stratum, combine


@dataclass(frozen=True, eq=False)
class Fit:
    """One arm's slopes, shaped (part of the metric, feature)."""

    slopes: Array
    fitted: float = 0.0  # the degrees of freedom that the slopes take from this arm
    note: str | None = None

    @classmethod
    def on(
        cls,
        contrast: Contrast,
        predictors: Indices,
        slopes: Array,
        fitted: float = 0.0,
        note: str | None = None,
    ) -> Fit:
        spread = np.zeros((len(contrast.parts), len(contrast.sample.features)))
        spread[:, predictors] = slopes
        return cls(spread, fitted, note)


# A linear method chooses the slopes for one of the two compared arms.
LinearMethod = Callable[[Contrast, str], Fit]


def no_slopes(contrast: Contrast, arm: str) -> Fit:
    return Fit(np.zeros((len(contrast.parts), len(contrast.sample.features))))


def adjusted_parts(contrast: Contrast, arm: str, fit: Fit) -> list[Estimate]:
    """The adjusted mean of each of the metric's parts in one arm."""
    sample, moments = contrast.sample, contrast.moments(arm)
    own, shares = list(sample.arms).index(arm), sample.shares
    # The residual's sum of squares should be divided by n - 1 - fitted rather than by n - 1.
    # The gradient's second layer adds the variance that makes up the difference.
    widening = math.sqrt(fit.fitted / (moments.count - 1 - fit.fitted)) if fit.fitted else 0.0

    def part(name: str, slopes: Array) -> Estimate:
        residual = -slopes
        residual[sample.position[name]] += 1
        gradient = np.zeros((2, len(shares), len(slopes)))
        gradient[0] = shares[:, None] * slopes  # mean(X) is an estimate too, and all arms share it
        gradient[0, own] += residual
        gradient[1, own] = widening * residual
        origin = sample.origin.get(name, 0.0)
        value = origin + (moments.mean[sample.position[name]] - slopes @ (moments.mean - sample.grand_mean))
        return Estimate(0.0 if abs(value) < ROUNDING * abs(origin) else float(value), gradient)

    return list(map(part, contrast.metric.parts, fit.slopes))


def adjusted_mean(contrast: Contrast, arm: str, fit: Fit) -> Estimate:
    """The metric in one arm. A ratio is the ratio of its parts' adjusted means."""
    return metric_of(adjusted_parts(contrast, arm, fit))


def linearised(contrast: Contrast, arm: str) -> Array:
    """Weights on the metric's parts that make one outcome of them, to first order."""
    if len(contrast.parts) == 1:
        return np.ones(1)
    gradient = adjusted_mean(contrast, arm, no_slopes(contrast, arm)).gradient
    return gradient[0].sum(axis=0)[contrast.parts]


def residual_dofs(contrast: Contrast, fits: Mapping[str, Fit]) -> Array:
    """The degrees of freedom left in each arm of the sample."""
    fitted = np.array([fits[arm].fitted if arm in fits else 0.0 for arm in contrast.sample.arms])
    return contrast.sample.counts - 1 - fitted


def linear_stratum(contrast: Contrast, method: LinearMethod) -> Stratum:
    """One period's share of a comparison, for `strata.combine`."""
    sample = contrast.sample
    if any(arm not in sample.arms or contrast.moments(arm).count < 2 for arm in contrast.arms):
        raise Unavailable(f"an arm has fewer than two {sample.noun}")
    fits = {arm: method(contrast, arm) for arm in contrast.arms}
    if sample.stored is not None:
        adjusting = np.flatnonzero(np.concatenate([fit.slopes for fit in fits.values()]).any(axis=0))
        used = np.concatenate([contrast.parts, adjusting])
        sample.require_pairs(used, used)

    def errors(control: Estimate, effect: Estimate) -> tuple[Errors, Errors]:
        by_arm, dofs = covariance_by_arm(sample, [control, effect]), residual_dofs(contrast, fits)
        return summed(by_arm, dofs), protect(by_arm, dofs, ArmSizes.of(sample, contrast.metric.parts, *contrast.arms))

    control, treatment = (adjusted_parts(contrast, arm, fits[arm]) for arm in contrast.arms)
    return Stratum(control, treatment, errors, tuple(dict.fromkeys(fit.note for fit in fits.values() if fit.note)))


def compare(contrast: Contrast, method: LinearMethod) -> Comparison:
    """The comparison in an experiment with one allocation period."""
    return combine([linear_stratum(contrast, method)], [1])
