"""The one estimator behind every linear method: mean(Y) - slopes . (mean(X) in the arm - mean(X))."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tightlift.errors import Unavailable
from tightlift.stats.comparison import Comparison, welch_dof
from tightlift.stats.delta import Estimate, covariance_by_arm
from tightlift.stats.moments import ROUNDING, Array, Indices
from tightlift.stats.sample import Contrast


@dataclass(frozen=True, eq=False)
class Fit:
    """One arm's slopes, shaped (part of the metric, feature)."""

    slopes: Array
    fitted: float = 0.0  # how many were fitted in this arm alone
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


def adjusted_mean(contrast: Contrast, arm: str, fit: Fit) -> Estimate:
    """The metric in one arm. A ratio is the ratio of its parts' adjusted means."""
    sample, moments = contrast.sample, contrast.moments(arm)
    own = list(sample.arms).index(arm)
    shares = sample.counts / sample.counts.sum()
    # The residual's sum of squares should be divided by n - 1 - fitted rather than by n - 1.
    # The gradient's second layer adds the variance that makes up the difference.
    widening = np.sqrt(fit.fitted / (moments.count - 1 - fit.fitted)) if fit.fitted else 0.0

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

    numerator, *denominator = map(part, contrast.metric.parts, fit.slopes)
    return numerator / denominator[0] if denominator else numerator


def linearised(contrast: Contrast, arm: str) -> Array:
    """Weights on the metric's parts that make one outcome of them, to first order."""
    if len(contrast.parts) == 1:
        return np.ones(1)
    gradient = adjusted_mean(contrast, arm, no_slopes(contrast, arm)).gradient
    return gradient[0].sum(axis=0)[contrast.parts]


def compare(contrast: Contrast, method: LinearMethod) -> Comparison:
    if min(contrast.moments(arm).count for arm in contrast.arms) < 2:
        raise Unavailable("an arm has fewer than two units")
    fits = {arm: method(contrast, arm) for arm in contrast.arms}
    control, treatment = (adjusted_mean(contrast, arm, fits[arm]) for arm in contrast.arms)
    effect = treatment - control
    if contrast.sample.stored is not None:
        used = np.flatnonzero((np.abs(control.gradient) + np.abs(treatment.gradient)).any(axis=(0, 1)))
        contrast.sample.require_pairs(used, used)
    by_arm = covariance_by_arm(contrast.sample, [control, effect])
    fitted = np.array([fits[arm].fitted if arm in fits else 0.0 for arm in contrast.sample.arms])
    return Comparison(
        control.value,
        effect.value,
        by_arm.sum(axis=0),
        welch_dof(by_arm[:, 1, 1], contrast.sample.counts - 1 - fitted),
        tuple(dict.fromkeys(fit.note for fit in fits.values() if fit.note)),
    )
