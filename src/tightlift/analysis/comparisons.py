"""Which methods a metric gets, and how each one compares two arms of a look."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

from tightlift.analysis import evidence
from tightlift.analysis.specs import is_entangled, is_trained, metric_of, value_feature
from tightlift.checks.finding import ALARM
from tightlift.config.experiments import Experiment
from tightlift.config.settings import ALL, Settings, Spec
from tightlift.decomposition import ANA_METHODS, Components, Prior
from tightlift.errors import Unavailable
from tightlift.fitting import trained_sample, tweedie_sample
from tightlift.history.look import Look, Slice, Tally
from tightlift.methods import LINEAR_METHODS
from tightlift.screening import Choice
from tightlift.stats.adjustment import compare
from tightlift.stats.comparison import Comparison
from tightlift.stats.quantiles import OrderStatistics, compare_quantiles
from tightlift.stats.sample import Contrast, Metric
from tightlift.triggers import trigger_dilute, trigger_one_sided, trigger_two_sided

TRIGGER_METHODS = {"trigger_dilute": "both", "trigger_two_sided": "both", "trigger_one_sided": "treatment"}
TWEEDIE_METHODS = ("tweedie", "two_step")


class Lessons(Protocol):
    """What other experiments have taught."""

    def prior(self, experiment_id: str, metric: str) -> Prior | str: ...

    def choices(self, experiment_id: str) -> list[Choice]: ...


def methods_for(settings: Settings, experiment: Experiment, spec: Spec, all_units: bool) -> list[str]:
    """Models fitted in the warehouse and weights learned from history serve all units, not segments."""
    if spec["type"] == "quantile":
        return ["difference"]
    trigger = settings.trigger_of(experiment.id)

    def applies(method: str) -> bool:
        if method in TRIGGER_METHODS:
            return all_units and trigger is not None and trigger["observed"] == TRIGGER_METHODS[method]
        if method in TWEEDIE_METHODS:
            return all_units and not spec["derived"] and spec["name"] in settings.tweedie["metrics"]
        if method in ANA_METHODS:
            return all_units and spec["decompose"] is not None
        if method == "cupac":
            return bool(spec["prediction_features"]) or (all_units and is_trained(settings, spec))
        return True

    return list(filter(applies, experiment.methods))


@dataclass(frozen=True)
class Question:
    """One metric in one slice of a look: a treatment arm against control."""

    settings: Settings
    experiment: Experiment
    lessons: Lessons
    look: Look
    where: Slice
    spec: Spec
    control: str
    treatment: str

    def compare(self, method: str) -> Comparison:
        if self.spec["type"] == "quantile":
            return compare_quantiles(*map(self._order_statistics, (self.control, self.treatment)))
        if method in TRIGGER_METHODS:
            return self._triggered(method)
        if method in ANA_METHODS:
            prior = self.lessons.prior(self.experiment.id, self.spec["name"])
            return ANA_METHODS[method](self.components, prior)
        contrast = self.contrast(method)
        comparison = compare(contrast, LINEAR_METHODS[method])
        if names := [feature.partition(":")[2] for feature in contrast.metric.in_experiment]:
            return replace(comparison, assumption=f"The treatment does not change {', '.join(names)}.")
        return comparison

    def contrast(self, method: str) -> Contrast:
        sample, metric = self.look.sample(self.where), self._metric
        if method in TWEEDIE_METHODS:
            sample = tweedie_sample(self._fit("tweedie"), self.control, self.treatment)
        elif method in ("cupac", "in_experiment") and self._has_trained_prediction(method):
            sample, prediction = trained_sample(self._fit("trained"))
            metric = replace(metric, prediction=prediction)
        if method == "in_experiment":
            chosen = [each.covariate for each in self.lessons.choices(self.experiment.id) if each.used]
            usable = [name for name in chosen if not is_entangled(self.settings, self.spec, name)]
            metric = replace(metric, in_experiment=tuple(map(value_feature, usable)))
        return Contrast(sample, metric, self.control, self.treatment)

    @cached_property
    def _metric(self) -> Metric:
        return metric_of(self.spec)

    @cached_property
    def components(self) -> Components:
        return evidence.components(self.settings, self.spec, self.look, self.control, self.treatment)

    def quantile(self, arm: str) -> float | None:
        return self.look.tallies("quantile_value", self._quantile_slice).get(self._quantile_key(arm))

    @property
    def _quantile_slice(self) -> Slice:
        return self.where._replace(population=ALL)

    def _quantile_key(self, arm: str) -> Tally:
        return Tally(arm, f"quantile:{self.spec['name']}")

    def _order_statistics(self, arm: str) -> OrderStatistics:
        found = {
            name: self.look.tallies(f"quantile_{name}", self._quantile_slice).get(self._quantile_key(arm), float("nan"))
            for name in ("value", "rank_variance", "ranks_apart", "low", "high")
        }
        return OrderStatistics(self.look.counts(self.where)[arm], found.pop("value"), **found)

    def _has_trained_prediction(self, method: str) -> bool:
        """The in-experiment estimator can start from ridge where no model could be trained."""
        if self.where.segment != ALL or not is_trained(self.settings, self.spec):
            return False
        try:
            trained_sample(self._fit("trained"))
        except Unavailable:
            return method == "cupac"
        return True

    def _fit(self, kind: str, variant: str = ALL) -> str:
        if (kind, Tally(variant, self.spec["name"])) not in self.look.fits:
            raise Unavailable("this look was stored without the model that the method needs")
        return self.look.fits[kind, Tally(variant, self.spec["name"])]

    def _triggered(self, method: str) -> Comparison:
        if method == "trigger_one_sided":
            return trigger_one_sided(self._fit("one_sided", self.treatment), self.experiment.alpha)
        estimator: Callable[..., Comparison] = trigger_dilute if method == "trigger_dilute" else trigger_two_sided
        comparison = estimator(self._fit("triggered"), self.control, self.treatment)
        trigger = self.settings.trigger_of(self.experiment.id)
        if trigger and evidence.trigger_ratio_p_value(self.look, trigger) < ALARM:
            note = "The arms trigger at different rates, so this estimate is likely biased; see trigger_sample_ratio."
            return replace(comparison, notes=(*comparison.notes, note), trusted=False)
        return comparison
