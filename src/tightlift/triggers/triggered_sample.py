"""A stored triggered fit read back for two arms, and the steps that all three estimators share."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from tightlift.errors import Unavailable, attempt
from tightlift.fitting import stored
from tightlift.methods.lin import crowding_note
from tightlift.stats.comparison import Errors, welch_dof
from tightlift.stats.delta import Estimate, covariance_by_arm, metric_of
from tightlift.stats.least_squares import solve
from tightlift.stats.moments import ROUNDING, Array
from tightlift.stats.protection import ArmSizes, protect
from tightlift.triggers.features import TRIGGERED, feature

# The effect's variance is estimated from the triggered units, and with fewer than this, poorly.
FEW_TRIGGERED = 30


def constant(value: float, like: Estimate) -> Estimate:
    return Estimate(value, np.zeros_like(like.gradient))


def product(first: Estimate, second: Estimate) -> Estimate:
    return Estimate(first.value * second.value, first.gradient * second.value + second.gradient * first.value)


def combination(weights: Sequence[float] | Array, estimates: Sequence[Estimate]) -> Estimate:
    scaled = [product(each, constant(weight, each)) for weight, each in zip(weights, estimates, strict=True)]
    return sum(scaled[1:], scaled[0])


class TriggeredSample:
    def __init__(
        self,
        content: stored.Content,
        control: str,
        treatment: str,
        observed: Sequence[str],
        effective_clusters: Mapping[str, float] | None = None,
    ) -> None:
        """`observed` are the arms that show who triggered."""
        self.sample = stored.unpack_sample(content["sample"], effective_clusters)
        self.parts: list[str] = content["parts"]
        self.slopes: int = content["slopes"]
        self.bootstrap: stored.Content | None = content.get("bootstrap")
        self.control, self.treatment, self.observed = control, treatment, observed
        for arm in (control, treatment):
            if arm not in self.sample.arms or self.sample.arms[arm].total.count < 2:
                raise Unavailable(f"an arm has fewer than two {self.sample.noun}")

    def triggered(self, arm: str) -> int:
        return round(self.mean(TRIGGERED, arm).value * self.sample.arms[arm].units)

    def mean(self, name: str, arm: str) -> Estimate:
        """Measured from the feature's origin."""
        gradient = np.zeros((1, len(self.sample.arms), len(self.sample.features)))
        gradient[0, list(self.sample.arms).index(arm), self.sample.position[name]] = 1
        return Estimate(float(self.sample.arms[arm].total.mean[self.sample.position[name]]), gradient)

    def pooled_mean(self, name: str, arms: Sequence[str]) -> Estimate:
        counts = np.array([self.sample.arms[arm].total.count for arm in arms])
        return combination(counts / counts.sum(), [self.mean(name, arm) for arm in arms])

    def difference(self, name: str) -> Estimate:
        return self.mean(name, self.treatment) - self.mean(name, self.control)

    def residual(self, part: str, arm: str) -> Estimate:
        return self.mean(part, arm) - self.mean(feature("fitted", part), arm)

    def plain_effects(self) -> list[Estimate]:
        """Each part's difference in residuals, which takes no notice of who triggered."""
        return [self.difference(part) - self.difference(feature("fitted", part)) for part in self.parts]

    def share(self) -> Estimate:
        return self.pooled_mean(TRIGGERED, self.observed)

    def covariance(self, estimates: Sequence[Estimate]) -> Array:
        if self.bootstrap is None:
            covariance = covariance_by_arm(self.sample, estimates).sum(axis=0)
        else:
            gradients = np.array([estimate.gradient.ravel() for estimate in estimates])
            of_means = stored.unpack_symmetric(self.bootstrap["covariance"], gradients.shape[1])
            covariance = gradients @ of_means @ gradients.T
        return covariance * self._for_slopes

    @property
    def _for_slopes(self) -> float:
        """The factor on a variance that makes up for the degrees of freedom spent on slopes."""
        free = self.sample.counts.sum() - len(self.sample.arms)
        return float(free / (free - self.slopes))

    def standard_error(self, estimate: Estimate) -> float:
        return math.sqrt(max(self.covariance([estimate])[0, 0], 0))

    def dof(self, estimate: Estimate, of_triggered: bool = True) -> float:
        """Welch's degrees of freedom, or the bootstrap's if those are fewer."""
        dof = welch_dof(covariance_by_arm(self.sample, [estimate])[:, 0, 0], self._arm_dofs(of_triggered))
        return dof if self.bootstrap is None else min(dof, self.bootstrap["dof"])

    def _arm_dofs(self, of_triggered: bool) -> Array:
        """For an estimate that rests on the triggered units, an arm is worth no more than those."""
        limited = self.observed if of_triggered else ()
        counts = [
            min(arm.total.count, self.triggered(name)) if name in limited else arm.total.count
            for name, arm in self.sample.arms.items()
        ]
        return np.array(counts) - 1.0

    def informative(self, augmentation: Estimate, part: str) -> bool:
        """False where the augmentation is zero by construction, and all its variance is numerical error."""
        return self.standard_error(augmentation) > 1e-4 * self.standard_error(self.difference(part)) > 0

    def augmented(self, effects: Sequence[Estimate], augmentations: Sequence[Estimate]) -> list[Estimate]:
        """Each effect less the multiples of the mean-zero terms that leave it the least variance."""
        if not augmentations:
            return list(effects)
        size = len(augmentations)
        covariance = self.covariance([*augmentations, *effects])
        thetas = solve(covariance[:size, :size], covariance[:size, size:]).T
        return [each - combination(own, augmentations) for each, own in zip(effects, thetas, strict=True)]

    def levels(self, effects: Sequence[Estimate] = ()) -> list[Estimate]:
        """Each part's mean over all assigned units: in control, or after the given effects."""
        everyone = list(self.sample.arms)
        levels = [
            self.from_zero(
                part, self.residual(part, self.control) + self.pooled_mean(feature("fitted", part), everyone)
            )
            for part in self.parts
        ]
        return [level + effect for level, effect in zip(levels, effects, strict=True)] if effects else levels

    def errors(self, control: Estimate, effect: Estimate) -> tuple[Errors, Errors]:
        """The textbook errors, and the protected ones."""
        textbook = Errors(self.covariance([control, effect]), self.dof(effect))
        if self.control in self.observed:
            return textbook, self._protect(control, effect, of_triggered=True)
        # A one-sided estimate draws differently on the two arms by design, so their variances cannot be pooled.
        # It is widened by the factor that the plain difference needs.
        plain = attempt(lambda: metric_of(self.levels(self.plain_effects())) - metric_of(self.levels()))
        if isinstance(plain, Unavailable):
            return textbook, textbook
        needed = self._protect(control, plain, of_triggered=False)
        usual = covariance_by_arm(self.sample, [plain]).sum() * self._for_slopes
        factor = needed.covariance[1, 1] / usual if usual > 0 else 1.0
        return textbook, replace(needed, covariance=textbook.covariance * factor, dof=min(textbook.dof, needed.dof))

    def _protect(self, control: Estimate, effect: Estimate, of_triggered: bool) -> Errors:
        by_arm = covariance_by_arm(self.sample, [control, effect]) * self._for_slopes
        sizes = ArmSizes.of(self.sample, self.parts, self.control, self.treatment)
        return protect(by_arm, self._arm_dofs(of_triggered), sizes)

    def notes(self) -> tuple[str, ...]:
        notes = [crowding_note(self.slopes, self.sample.counts.sum(), self.sample.noun)]
        if min(map(self.triggered, self.observed)) < FEW_TRIGGERED:
            notes.append(f"With under {FEW_TRIGGERED} triggered units in an arm, intervals may be too narrow.")
        return tuple(filter(None, notes))

    def from_zero(self, part: str, shifted: Estimate) -> Estimate:
        origin = self.sample.origin[part]
        value = shifted.value + origin
        return Estimate(0.0 if abs(value) < ROUNDING * abs(origin) else value, shifted.gradient)


def require_triggered(triggered: Sequence[float], units: Sequence[float]) -> None:
    """From the counts in the arms that show who triggered."""
    if not any(triggered):
        raise Unavailable("no unit triggered")
    if list(triggered) == list(units):
        raise Unavailable("every unit triggered")
    if min(triggered) < 2:
        raise Unavailable("an arm has fewer than two triggered units")


def require_untriggered(triggered: Sequence[float], units: Sequence[float]) -> None:
    if min(np.subtract(units, triggered)) < 2:
        raise Unavailable("an arm has fewer than two units that did not trigger")
