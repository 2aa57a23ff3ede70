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
from tightlift.stats.adjustment import LinearMethod, adjusted_parts, no_slopes, residual_dofs
from tightlift.stats.comparison import Comparison, Errors, summed
from tightlift.stats.cross_validation import UNITS_PER_SLOPE
from tightlift.stats.delta import Estimate, covariance_by_arm
from tightlift.stats.moments import Array
from tightlift.stats.protection import ArmSizes, protect
from tightlift.stats.sample import Contrast, Sample
from tightlift.stats.strata import combine_errors, combined_metric, shares_of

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
    periods: tuple[ArmSizes, ...] = ()  # `by_arm` and `dofs` list the arms of each of these in turn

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
        textbook = summed(by_arm, self.dofs)
        return Comparison(
            self.control, lift * scale, textbook.covariance, textbook.dof, self.notes, protection=self._protect(by_arm)
        )

    def _protect(self, by_arm: Array) -> Errors | None:
        if not self.periods:
            return None
        ends = np.cumsum([len(sizes.counts) for sizes in self.periods])[:-1]
        errors = list(map(protect, np.split(by_arm, ends), np.split(self.dofs, ends), self.periods))
        return combine_errors(errors, np.ones(len(errors)))  # The periods' weights are already in `by_arm`.


@dataclass(frozen=True, eq=False)
class _Parts:
    """One metric's parts in the two compared arms of one period."""

    control: Sequence[Estimate]
    treatment: Sequence[Estimate]
    dofs: Array  # of each arm of the sample
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class _Means:
    """One metric in the two compared arms."""

    control: Estimate
    treatment: Estimate


@dataclass(frozen=True, eq=False)
class ComponentStratum:
    """One period's means of the whole, and then of each component but the last."""

    sample: Sample
    decomposition: Decomposition
    sizes: ArmSizes
    plain: Sequence[_Parts]
    adjusted: Sequence[_Parts]


def measure(
    sample: Sample, decomposition: Decomposition, control: str, treatment: str, method: LinearMethod
) -> Components:
    """The components in an experiment with one allocation period."""
    return combine_components([component_stratum(sample, decomposition, control, treatment, method)], [1])


def component_stratum(
    sample: Sample, decomposition: Decomposition, control: str, treatment: str, method: LinearMethod
) -> ComponentStratum:
    """The last component is left to be the adjusted whole less (or over) the adjusted others.

    Each metric is tuned alone, so a fit of its own would leave the components short of the whole's row.
    """
    decomposition.require_moments(sample)
    if reason := mismatch(sample, decomposition):
        raise Unavailable(reason)
    if any(arm not in sample.arms or sample.arms[arm].total.count < 2 for arm in (control, treatment)):
        raise _too_few(sample)
    metrics = (decomposition.whole, *decomposition.into[: decomposition.size - 1])
    contrasts = [Contrast(sample, metric, control, treatment) for metric in metrics]
    plain = [_parts(contrast, no_slopes) for contrast in contrasts]
    adjusted = plain if method is no_slopes else [_parts(contrast, method) for contrast in contrasts]
    sizes = ArmSizes.of(sample, decomposition.whole.parts, control, treatment)
    return ComponentStratum(sample, decomposition, sizes, plain, adjusted)


def combine_components(strata: Sequence[ComponentStratum], weights: Sequence[float]) -> Components:
    """The lifts of the stratified means. `weights` are the periods' numbers of units, in all arms."""
    shares, first = shares_of(weights), strata[0]
    counts = np.sum([each.sizes.counts[list(each.sizes.compared)] for each in strata], axis=0)
    if counts.min() < UNITS_PER_SLOPE * len(first.plain):
        raise _too_few(first.sample)
    # The unadjusted components are checked first, because separate fits would hide a redundant component.
    plain = _components(strata, [each.plain for each in strata], shares)
    if all(each.adjusted is each.plain for each in strata):
        return plain
    return _components(strata, [each.adjusted for each in strata], shares)


def _too_few(sample: Sample) -> Unavailable:
    return Unavailable(f"there are too few {sample.noun} to weight the components")


def _parts(contrast: Contrast, method: LinearMethod) -> _Parts:
    try:
        fits = {arm: method(contrast, arm) for arm in contrast.arms}
        notes = tuple(fit.note for fit in fits.values() if fit.note)
    except Unavailable as reason:
        fits = {arm: no_slopes(contrast, arm) for arm in contrast.arms}
        notes = (f"The metric or a component is not regression-adjusted: {reason}.",)
    control, treatment = (adjusted_parts(contrast, arm, fits[arm]) for arm in contrast.arms)
    dofs = residual_dofs(contrast.sample, {arm: fit.fitted for arm, fit in fits.items()})
    return _Parts(control, treatment, dofs, notes)


def _components(strata: Sequence[ComponentStratum], parts: Sequence[Sequence[_Parts]], shares: Array) -> Components:
    """`parts` are by period and then by metric. Every list of estimates below has one for each period."""
    decomposition = strata[0].decomposition

    def by_arm_of(estimates: Sequence[Sequence[Estimate]]) -> Array:
        by_period = zip(strata, shares, zip(*estimates, strict=True), strict=True)
        return np.concatenate([share**2 * covariance_by_arm(each.sample, own) for each, share, own in by_period])

    def require_clear_of_zero(means: Sequence[_Means], called: str) -> None:
        if abs(means[0].control.value) <= 2 * math.sqrt(by_arm_of([[each.control for each in means]]).sum()):
            raise Unavailable(f"{called} is within two standard errors of zero")

    whole, *leading = (_combined(own, shares) for own in zip(*parts, strict=True))
    if decomposition.by == "product":
        for number, factor in enumerate(leading, 1):
            require_clear_of_zero(factor, f"the control mean of component {number}")
            if factor[0].treatment.value == 0:
                raise Unavailable(f"the treatment mean of component {number} is zero")
    last = [_complement(decomposition, *own) for own in zip(whole, *leading, strict=True)]
    if decomposition.by == "product":
        require_clear_of_zero(last, f"the control mean of component {len(leading) + 1}")
    require_clear_of_zero(whole, "the control mean")

    controls = [each.control for each in whole]
    lifts = [[_lift(decomposition, *pair) for pair in zip(own, controls, strict=True)] for own in (*leading, last)]
    for each, own in zip(strata, zip(*lifts, strict=True), strict=True):
        used = np.flatnonzero(np.any([lift.gradient for lift in own], axis=(0, 1, 2)))
        each.sample.require_pairs(used, used)
    by_arm = by_arm_of([controls, *lifts])
    values, noise = np.array([lift[0].value for lift in lifts]), by_arm.sum(axis=0)[1:, 1:]
    if is_singular(noise):
        raise Unavailable("the components' noise covariance is singular: one does not vary, or follows from the others")

    notes = [note for own in parts for each in own for note in each.notes]
    whole_lift = _lift(decomposition, whole[0], controls[0]).value
    if abs(values.sum() - whole_lift) > NOTABLE_CROSS_TERM * math.sqrt(noise.sum()):
        notes.append(
            f"The components' lifts are too large to add: their sum is {values.sum():.2%}, "
            f"and the metric's lift is {whole_lift:.2%}."
        )
    dofs = np.concatenate([np.min([each.dofs for each in own], axis=0) for own in parts])
    sizes = tuple(each.sizes for each in strata)
    return Components(decomposition, controls[0].value, values, by_arm, dofs, tuple(dict.fromkeys(notes)), sizes)


def _combined(periods: Sequence[_Parts], shares: Array) -> list[_Means]:
    controls = combined_metric([each.control for each in periods], shares)
    return list(map(_Means, controls, combined_metric([each.treatment for each in periods], shares)))


def _complement(decomposition: Decomposition, whole: _Means, *others: _Means) -> _Means:
    return _Means(
        decomposition.complement(whole.control, [each.control for each in others]),
        decomposition.complement(whole.treatment, [each.treatment for each in others]),
    )


def _lift(decomposition: Decomposition, means: _Means, whole_control: Estimate) -> Estimate:
    """Signed so that a positive lift raises the whole metric, even where means are negative."""
    base = whole_control if decomposition.by == "sum" else means.control
    change = means.treatment - means.control if whole_control.value > 0 else means.control - means.treatment
    return change / base
