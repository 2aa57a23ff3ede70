"""Which of an experiment's methods a metric gets."""

from __future__ import annotations

from tightlift.catalogue.methods import DIFFERENCE, METHODS
from tightlift.config.experiments import Experiment
from tightlift.config.metrics import Metric
from tightlift.config.settings import Settings
from tightlift.methods.record import FitKind, Method, Requirement


def methods_for(settings: Settings, experiment: Experiment, metric: Metric, all_units: bool) -> list[Method]:
    if not metric.is_from_moments:
        return [METHODS[DIFFERENCE]]
    trigger = settings.trigger_of(experiment.id)
    observed = trigger.observed if trigger else None
    is_met: dict[Requirement | None, bool] = {
        None: True,
        "in_experiment": True,
        # A model is trained on all units, so a segment has a prediction only from a column.
        "prediction": bool(metric.prediction_features) or (all_units and settings.is_trained(metric)),
        "trigger_in_both": observed == "both",
        "trigger_in_treatment": observed == "treatment",
        "decomposition": metric.decompose is not None,
    }
    suits_tweedie = not metric.is_derived and metric.name in settings.tweedie.metrics
    return [
        method
        for method in map(METHODS.__getitem__, experiment.methods)
        if is_met[method.requires] and (all_units or method.serves_segments)
        if method.fit != "tweedie" or suits_tweedie
    ]


def fits_for(settings: Settings, experiment: Experiment, metric: Metric) -> set[FitKind]:
    """The models that a look must fit for this metric."""
    kinds = {method.fit for method in methods_for(settings, experiment, metric, all_units=True) if method.fit}
    return kinds if settings.is_trained(metric) else kinds - {"trained"}


def headline_among(settings: Settings, methods: list[Method]) -> str:
    names = [method.name for method in methods]
    return next(each for each in (settings.headline, settings.usual_headline, DIFFERENCE) if each in names)
