"""What an experiment's looks must store. The moments of other experiments' metrics are left out."""

from __future__ import annotations

from tightlift.catalogue.layout import ALL
from tightlift.config.experiments import Experiment
from tightlift.config.settings import Settings


def needed_metrics(settings: Settings, experiment: Experiment) -> list[str]:
    """The experiment's own metrics, and any that serve as covariates or belong to a decomposition.

    Those others are stored even where this experiment does not report them, because later experiments learn from them.
    """
    trigger = settings.trigger_of(experiment.id)
    names = {*experiment.metrics, *settings.candidates, *(trigger.balance_on if trigger else ())}
    for metric in settings.metrics.values():
        names.update([metric.name, *metric.components] if metric.components else [])
    return sorted(names)


def skipped(settings: Settings, experiment: Experiment) -> tuple[list[int], list[int]]:
    """The places of the features, and the numbers of the populations, that the experiment can do without."""
    metrics = [settings.metrics[name] for name in needed_metrics(settings, experiment)]
    populations = {ALL, *(metric.population for metric in metrics)}
    features = {feature for metric in metrics for feature in metric.parts + metric.prediction_features}
    features.update(feature for name in populations for feature in settings.populations[name].present)
    if trigger := settings.trigger_of(experiment.id):
        features.update(filter(None, [trigger.feature, trigger.probability]))
    return (
        [own.place for each, own in settings.features.items() if each not in features and not each.is_covariate],
        [own.number for name, own in settings.populations.items() if name not in populations],
    )
