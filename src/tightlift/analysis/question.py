"""How each kind of method compares two arms of a look."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

from tightlift.analysis import teaching
from tightlift.analysis.kinship import is_entangled
from tightlift.analysis.restating import as_features
from tightlift.analysis.trigger_rates import ALARM, trigger_ratio_p_value
from tightlift.catalogue.layout import ALL
from tightlift.catalogue.methods import BothArms, OneSided, Weighted
from tightlift.config.experiments import Experiment
from tightlift.config.features import Feature, Role, value_of
from tightlift.config.metrics import Metric
from tightlift.config.settings import Settings
from tightlift.decomposition import Components, Prior
from tightlift.errors import Unavailable
from tightlift.fitting import trained_sample, tweedie_sample
from tightlift.history.look import Look, Slice, Tally
from tightlift.methods.record import FitKind, Linear, Method
from tightlift.screening import Choice
from tightlift.stats.adjustment import compare
from tightlift.stats.comparison import Comparison
from tightlift.stats.quantiles import OrderStatistics, compare_quantiles
from tightlift.stats.sample import Contrast


class Lessons(Protocol):
    """What other experiments have taught."""

    def prior(self, experiment_id: str, metric: str) -> Prior | Unavailable: ...

    def choices(self, experiment_id: str) -> list[Choice]: ...


@dataclass(frozen=True)
class Question:
    """One metric in one slice of a look: a treatment arm against control."""

    settings: Settings
    experiment: Experiment
    lessons: Lessons
    look: Look
    where: Slice
    metric: Metric
    control: str
    treatment: str

    def compare(self, method: Method) -> Comparison:
        if not self.metric.is_from_moments:
            return compare_quantiles(*map(self._order_statistics, (self.control, self.treatment)))
        if isinstance(method, OneSided):
            return method.estimator(self._fit("one_sided", self.treatment), self.experiment.alpha)
        if isinstance(method, BothArms):
            return self._with_trigger_in_both(method)
        if isinstance(method, Weighted):
            prior = self.lessons.prior(self.experiment.id, self.metric.name)
            return method.estimator(self.components, prior)
        assert isinstance(method, Linear)
        comparison = compare(self.contrast(method), method.slopes)
        if names := self._in_experiment(method):
            return replace(comparison, assumption=f"The treatment does not change {', '.join(names)}.")
        return comparison

    def contrast(self, method: Method) -> Contrast:
        sample, features = self.look.sample(self.where), as_features(self.metric)
        if method.fit == "tweedie":
            sample = tweedie_sample(self._fit("tweedie"), self.control, self.treatment)
        elif self._uses_trained_prediction(method):
            sample, prediction = trained_sample(self._fit("trained"))
            features = replace(features, prediction=prediction)
        features = replace(features, in_experiment=tuple(value_of(name).key for name in self._in_experiment(method)))
        return Contrast(sample, features, self.control, self.treatment)

    def _in_experiment(self, method: Method) -> list[str]:
        choices = self.lessons.choices(self.experiment.id) if method.requires == "in_experiment" else []
        chosen = [each.covariate for each in choices if each.used]
        return [name for name in chosen if not is_entangled(self.settings, self.metric, name)]

    @cached_property
    def components(self) -> Components:
        return teaching.components(self.settings, self.metric, self.look, self.control, self.treatment)

    def quantile(self, arm: str) -> float | None:
        return self.look.tallies("quantile_value", self._quantile_slice).get(self._quantile_key(arm))

    @property
    def _quantile_slice(self) -> Slice:
        return self.where._replace(population=ALL)

    def _quantile_key(self, arm: str) -> Tally:
        return Tally(arm, Feature(Role.QUANTILE, self.metric.name).key)

    def _order_statistics(self, arm: str) -> OrderStatistics:
        found = {
            name: self.look.tallies(f"quantile_{name}", self._quantile_slice).get(self._quantile_key(arm), float("nan"))
            for name in ("value", "rank_variance", "ranks_apart", "low", "high")
        }
        return OrderStatistics(self.look.counts(self.where)[arm], found.pop("value"), **found)

    def _uses_trained_prediction(self, method: Method) -> bool:
        if self.where.segment != ALL or not self.settings.is_trained(self.metric):
            return False
        if method.requires != "in_experiment":
            return method.fit == "trained"
        # The in-experiment estimator starts from ridge where no model could be trained.
        try:
            trained_sample(self._fit("trained"))
        except Unavailable:
            return False
        return True

    def _fit(self, kind: FitKind, variant: str = ALL) -> str:
        if (kind, Tally(variant, self.metric.name)) not in self.look.fits:
            raise Unavailable("this look was stored without the model that the method needs")
        return self.look.fits[kind, Tally(variant, self.metric.name)]

    def _with_trigger_in_both(self, method: BothArms) -> Comparison:
        comparison = method.estimator(self._fit("triggered"), self.control, self.treatment)
        trigger = self.settings.trigger_of(self.experiment.id)
        if trigger and trigger_ratio_p_value(self.look, trigger) < ALARM:
            note = "The arms trigger at different rates, so this estimate is likely biased; see trigger_sample_ratio."
            return replace(comparison, notes=(*comparison.notes, note), trusted=False)
        return comparison
