"""The components' lifts in one comparison of two arms, and their noise."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tightlift.decomposition.declaration import Decomposition, mismatch
from tightlift.decomposition.matrices import is_singular
from tightlift.errors import Unavailable
from tightlift.stats.adjustment import LinearMethod, adjusted_mean, no_slopes
from tightlift.stats.comparison import Comparison, welch_dof
from tightlift.stats.cross_validation import UNITS_PER_SLOPE
from tightlift.stats.delta import Estimate, covariance_by_arm
from tightlift.stats.moments import Array
from tightlift.stats.sample import Contrast, Sample

# In standard errors: how far a product's lift may be from the sum of its factors' without a note.
NOTABLE_CROSS_TERM = 0.25


@dataclass(frozen=True, eq=False)
class Components:
    decomposition: Decomposition
    control: float  # the whole metric's mean
    lifts: Array
    by_arm: Array  # what each arm adds to the covariance of (control, *lifts)
    dofs: Array  # of each arm
    notes: tuple[str, ...] = ()

    @cached_property
    def covariance(self) -> Array:
        """The noise covariance of the lifts."""
        return self.by_arm.sum(axis=0)[1:, 1:]

    def weighted(self, weights: Array) -> Comparison:
        """The comparison whose lift is weights . lifts."""
        lift, scale = float(weights @ self.lifts), abs(self.control)
        jacobian = np.zeros((2, len(weights) + 1))
        jacobian[:, 0] = 1, lift * np.sign(self.control)
        jacobian[1, 1:] = scale * weights
        by_arm = jacobian @ self.by_arm @ jacobian.T
        dof = welch_dof(by_arm[:, 1, 1], self.dofs)
        return Comparison(self.control, lift * scale, by_arm.sum(axis=0), dof, self.notes)


@dataclass(frozen=True, eq=False)
class _Means:
    """One metric in the two compared arms."""

    control: Estimate
    treatment: Estimate
    fitted: Sequence[float] = ()  # slopes, for each arm of the sample
    notes: tuple[str, ...] = ()


def measure(
    sample: Sample, decomposition: Decomposition, control: str, treatment: str, method: LinearMethod
) -> Components:
    """The last component is the adjusted whole less (or over) the adjusted others.

    Each metric is tuned alone, so a fit of its own would leave the components short of the whole's row.
    """
    decomposition.require_moments(sample)
    if reason := mismatch(sample, decomposition):
        raise Unavailable(reason)
    metrics = (decomposition.whole, *decomposition.into[: decomposition.size - 1])
    contrasts = [Contrast(sample, metric, control, treatment) for metric in metrics]
    if min(sample.arms[arm].total.count for arm in (control, treatment)) < UNITS_PER_SLOPE * len(metrics):
        raise Unavailable("there are too few units to weight the components")

    # The unadjusted components are checked first, because separate fits would hide a redundant component.
    plain = _components(sample, decomposition, [_means(contrast, no_slopes) for contrast in contrasts])
    if method is no_slopes:
        return plain
    return _components(sample, decomposition, [_means(contrast, method) for contrast in contrasts])


def _means(contrast: Contrast, method: LinearMethod) -> _Means:
    try:
        fits = {arm: method(contrast, arm) for arm in contrast.arms}
        notes = tuple(fit.note for fit in fits.values() if fit.note)
    except Unavailable as reason:
        fits = {arm: no_slopes(contrast, arm) for arm in contrast.arms}
        notes = (f"The metric or a component is not regression-adjusted: {reason}.",)
    control, treatment = (adjusted_mean(contrast, arm, fits[arm]) for arm in contrast.arms)
    fitted = [fits[arm].fitted if arm in fits else 0.0 for arm in contrast.sample.arms]
    return _Means(control, treatment, fitted, notes)


def _components(sample: Sample, decomposition: Decomposition, means: Sequence[_Means]) -> Components:
    whole, *leading = means
    if decomposition.by == "product":
        for number, factor in enumerate(leading, 1):
            _require_clear_of_zero(sample, factor.control, f"the control mean of component {number}")
            if factor.treatment.value == 0:
                raise Unavailable(f"the treatment mean of component {number} is zero")
    last = _Means(
        decomposition.complement(whole.control, [each.control for each in leading]),
        decomposition.complement(whole.treatment, [each.treatment for each in leading]),
    )
    if decomposition.by == "product":
        _require_clear_of_zero(sample, last.control, f"the control mean of component {len(means)}")
    _require_clear_of_zero(sample, whole.control, "the control mean")

    lifts = [_lift(decomposition, each, whole.control) for each in (*leading, last)]
    used = np.flatnonzero(np.any([lift.gradient for lift in lifts], axis=(0, 1, 2)))
    sample.require_pairs(used, used)
    by_arm = covariance_by_arm(sample, [whole.control, *lifts])
    values, noise = np.array([lift.value for lift in lifts]), by_arm.sum(axis=0)[1:, 1:]
    if is_singular(noise):
        raise Unavailable("the components' noise covariance is singular: one does not vary, or follows from the others")

    notes = [note for each in means for note in each.notes]
    whole_lift = _lift(decomposition, whole, whole.control).value
    if abs(values.sum() - whole_lift) > NOTABLE_CROSS_TERM * math.sqrt(noise.sum()):
        notes.append(
            f"The components' lifts are too large to add: their sum is {values.sum():.2%}, "
            f"and the metric's lift is {whole_lift:.2%}."
        )
    dofs = sample.counts - 1 - np.max([each.fitted for each in means], axis=0)
    return Components(decomposition, whole.control.value, values, by_arm, dofs, tuple(dict.fromkeys(notes)))


def _lift(decomposition: Decomposition, means: _Means, whole_control: Estimate) -> Estimate:
    """Signed so that a positive lift raises the whole metric, even where means are negative."""
    base = whole_control if decomposition.by == "sum" else means.control
    change = means.treatment - means.control if whole_control.value > 0 else means.control - means.treatment
    return change / base


def _require_clear_of_zero(sample: Sample, mean: Estimate, called: str) -> None:
    if abs(mean.value) <= 2 * math.sqrt(covariance_by_arm(sample, [mean]).sum()):
        raise Unavailable(f"{called} is within two standard errors of zero")
