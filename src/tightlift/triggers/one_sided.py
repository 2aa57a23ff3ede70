"""The estimator for a trigger that only the treatment arm shows, such as opting in."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from tightlift.errors import TightliftError, Unavailable
from tightlift.fitting import stored
from tightlift.fitting.derived import derived_sample
from tightlift.fitting.driver import Batch, together
from tightlift.fitting.expressions import ZERO
from tightlift.fitting.requests import Fitting
from tightlift.fitting.units import Units
from tightlift.stats.comparison import Comparison
from tightlift.stats.delta import Estimate
from tightlift.triggers import bootstrap
from tightlift.triggers.features import Features, feature
from tightlift.triggers.mean_zero import MeanZeroTest
from tightlift.triggers.sandwich import augmentation_values
from tightlift.triggers.triggered_sample import TriggeredSample
from tightlift.triggers.weights import Weighting, WeightProblem

ASSUMPTION = (
    "Units that do not trigger are unaffected, and the weights capture everything that links "
    "triggering to the untreated outcome."
)


@dataclass(frozen=True, eq=False)
class OneSidedJob:
    """One metric, in one treatment arm against control. Jobs on the same units share their weights."""

    units: Units
    parts: Sequence[str]
    trigger: str
    control: str
    treatment: str
    weighting: Weighting = Weighting()  # noqa: RUF009 (it is frozen)
    residualise: bool = True
    variance: str = "sandwich"
    seed: int = 0

    def __post_init__(self) -> None:
        if self.variance not in ("sandwich", "bootstrap"):
            raise TightliftError(f"A trigger's variance must be sandwich or bootstrap, not {self.variance}.")

    def fit(self, batch: Batch) -> Fitting[stored.Content]:
        units, problem = self.units, self._weight_problem()
        weights = yield from batch.shared(problem.key, problem.fit)
        features = Features.of(units, self.parts, self.trigger, self.residualise)

        formulas = {arm: dict(features.formulas) for arm in units.sample.arms}
        outcomes = yield from together([augmentation_values(problem, weights, r) for r in features.residuals])
        for part, values in zip(self.parts, outcomes, strict=True):
            if isinstance(values, Unavailable):
                raise values
            for arm, own in formulas.items():
                own[feature("augmentation", part)] = values.get(arm, ZERO)
        content = features.content((yield from derived_sample(units, formulas, self.parts)))

        if self.variance == "bootstrap":
            replicates = yield from batch.shared(
                (problem.key, self.seed), lambda: bootstrap.refit(problem, weights, self.seed)
            )
            content["bootstrap"] = yield from bootstrap.covariance_of_means(problem, features, replicates)
        unbalanced = len(problem.weighting.balance_on) < len(self.weighting.balance_on)
        return content | {"control": self.control, "treatment": self.treatment, "left_out": unbalanced}

    def _weight_problem(self) -> WeightProblem:
        """Balanced on itself, a metric would have an augmentation of zero and nothing to gain from it."""
        own = {self.units.column(part).name for part in self.parts}
        others = [name for name in self.weighting.balance_on if self.units.column(name).name not in own]
        weighting = replace(self.weighting, balance_on=others)
        return WeightProblem(self.units, self.trigger, self.control, self.treatment, weighting)


def trigger_one_sided(text: str, alpha: float = 0.05) -> Comparison:
    """The plain difference, augmented by that between untriggered treated units and weighted control."""
    content = stored.read(text)
    fit, effects = _estimate(content)
    comparison = fit.comparison(effects, ASSUMPTION)
    notes = list(comparison.notes)
    if content["left_out"]:
        notes.append("The metric is in balance_on, but is not balanced on itself.")
    if crossed := fit.triggered(fit.control):
        notes.append(f"The trigger is observed in treatment only, yet {crossed} of the control units have it.")
    rejected = _test(fit, effects).p_value < alpha
    if rejected:
        notes.append("The mean-zero test rejects, so this estimate is likely biased; see trigger_mean_zero.")
    return replace(comparison, notes=tuple(notes), trusted=not rejected)


def mean_zero_test(text: str) -> MeanZeroTest:
    return _test(*_estimate(stored.read(text)))


def _estimate(content: stored.Content) -> tuple[TriggeredSample, list[Estimate]]:
    fit = TriggeredSample(content, content["control"], content["treatment"], observed=[content["treatment"]])
    gaps = {part: fit.difference(feature("augmentation", part)) for part in fit.parts}
    augmentations = [gap for part, gap in gaps.items() if fit.informative(gap, part)]
    return fit, fit.augmented(fit.plain_effects(), augmentations)


def _test(fit: TriggeredSample, effects: Sequence[Estimate]) -> MeanZeroTest:
    """The plain estimate is unbiased, so the gap between the two estimates the one-sided one's bias."""
    gap = fit.overall(effects)[1] - fit.overall(fit.plain_effects())[1]
    return MeanZeroTest(float(gap.value), fit.standard_error(gap), fit.dof(gap, of_triggered=False))
