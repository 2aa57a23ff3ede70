"""Errors that hold where the textbook ones are too small: on unequal splits, and where a few weights dominate."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tightlift.stats.comparison import BY_OWN_VARIANCE, Errors, summed
from tightlift.stats.moments import ROUNDING, Array, effective_count
from tightlift.stats.sample import Sample

# With a smaller effective count, one cluster is practically the whole arm and its variance cannot be estimated.
FEWEST_EFFECTIVE = 1.1
# However unequal the weights are, an arm keeps this share of its effective count as degrees of freedom.
LEAST_DOF_SHARE = 0.25

UNEQUAL_SPLIT = "the smaller arm may have missed large values that the other shows. A more even split would help"
UNEQUAL_WEIGHTS = {
    "clusters": "a few large clusters carry much of the weight. More clusters, or more even ones, would help",
    "units": "a few units hold much of the denominator. More units, or a cap on it, would help",
}


@dataclass(frozen=True, eq=False)
class ArmSizes:
    """How much each arm of a sample has to estimate a variance from."""

    counts: Array  # of what was randomised
    effective: Array  # the number of equal weights that would be as informative
    compared: tuple[int, int] = (0, 1)  # the positions of control and treatment
    noun: str = "units"

    @classmethod
    def of(cls, sample: Sample, parts: Sequence[str], control: str, treatment: str) -> ArmSizes:
        """A cluster is weighted by its size, and in a ratio a unit is weighted by its denominator."""
        key = cls, tuple(parts[1:]), control, treatment
        return sample.shared(key, lambda: cls._measured(sample, parts, control, treatment))

    @classmethod
    def _measured(cls, sample: Sample, parts: Sequence[str], control: str, treatment: str) -> ArmSizes:
        names = list(sample.arms)
        compared = names.index(control), names.index(treatment)
        effective = sample.counts.copy()
        for position in compared:
            arm = sample.arms[names[position]]
            effective[position] = arm.effective_clusters or arm.total.count
            if len(parts) > 1:
                at = sample.position[parts[1]]
                mean = arm.total.mean[at] + sample.origin.get(parts[1], 0.0)
                weighted = effective_count(arm.total.count, mean, arm.total.comoment[at, at])
                effective[position] = min(effective[position], weighted)
        return cls(sample.counts, effective, compared, sample.noun)

    @cached_property
    def usable(self) -> Array:
        return np.maximum(self.effective, FEWEST_EFFECTIVE)

    @cached_property
    def inflation(self) -> Array:
        """A heavy weight pulls the mean towards itself, which shrinks its own residual. This undoes that."""
        counts = np.maximum(self.counts, FEWEST_EFFECTIVE)
        return self.usable / (self.usable - 1) * (counts - 1) / counts

    @cached_property
    def dofs(self) -> Array:
        """The variance is weighted by the squares of the weights, so it rests on fewer than the mean does."""
        return (self.usable - 1) * np.maximum(self.usable / self.counts, LEAST_DOF_SHARE)

    @cached_property
    def advice(self) -> str | None:
        return UNEQUAL_WEIGHTS[self.noun] if (self.effective < (1 - ROUNDING) * self.counts).any() else None

    @cached_property
    def withheld(self) -> str | None:
        is_dominated = self.effective[list(self.compared)].min() < FEWEST_EFFECTIVE
        return f"No verdict: one of the {self.noun} carries nearly all of an arm's weight." if is_dominated else None

    @cached_property
    def is_split_unequal(self) -> bool:
        """Whether the split does more than the weights to make the two arms' effective counts differ."""
        counts, effective = self.counts[list(self.compared)], self.usable[list(self.compared)]
        return bool(counts.max() / counts.min() >= np.sqrt(effective.max() / effective.min()))


def allow_for_weights(by_arm: Array, dofs: Array, sizes: ArmSizes) -> Errors:
    """The errors of (control, effect), allowing for unequal weights. Equal weights change nothing."""
    errors = summed(by_arm * sizes.inflation[:, None, None], np.minimum(dofs, sizes.dofs))
    return Errors(errors.covariance, errors.dof, sizes.advice, sizes.withheld)


def protect(by_arm: Array, dofs: Array, sizes: ArmSizes) -> Errors:
    """Also keep the effect's variance at or above what it would be if the two arms had one spread.

    A small arm usually misses the largest values, so its mean and its variance come out low together.
    """
    counts = [sizes.usable.item(arm) for arm in sizes.compared]
    variances = [by_arm.item(arm, 1, 1) * sizes.inflation.item(arm) for arm in sizes.compared]
    pooled = sum(own * n * (n - 1) for own, n in zip(variances, counts, strict=True)) / (sum(counts) - 2)
    shortfall = max(pooled * sum(1 / n for n in counts) - sum(variances), 0.0)
    # Added as the smaller arm's own variance, it leaves the covariance positive semi-definite.
    extra = shortfall * BY_OWN_VARIANCE[counts.index(min(counts))]

    errors = allow_for_weights(by_arm, dofs, sizes)
    is_short = shortfall > ROUNDING * sum(variances)  # Equal arms have no shortfall but for rounding.
    advice = UNEQUAL_SPLIT if is_short and sizes.is_split_unequal else errors.advice
    return Errors(errors.covariance + extra, errors.dof, advice, errors.withheld)
