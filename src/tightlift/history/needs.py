"""What an experiment's looks must store. The moments of other experiments' metrics are left out."""

from __future__ import annotations

from tightlift.config.experiments import Experiment
from tightlift.config.settings import ALL, Settings


def needed_metrics(settings: Settings, experiment: Experiment) -> list[str]:
    """Its own; those that adjust them; and those that later experiments learn from."""
    trigger = settings.trigger_of(experiment.id)
    names = {*experiment.metrics, *settings.candidates, *(trigger["balance_on"] if trigger else [])}
    for name, spec in settings.metrics.items():
        names.update([name, *spec["decompose"]["into"]] if spec["decompose"] else [])
    return sorted(names)


def skipped(settings: Settings, experiment: Experiment) -> tuple[list[int], list[int]]:
    """The places of the features, and the numbers of the populations, that it can do without."""
    specs = [settings.metrics[name] for name in needed_metrics(settings, experiment)]
    populations = {ALL, *(spec["population"] for spec in specs)}
    features = {feature for spec in specs for feature in spec["parts"] + spec["prediction_features"]}
    features.update(feature for name in populations for feature in settings.populations[name]["present"])
    if trigger := settings.trigger_of(experiment.id):
        features.update([f"trigger:{trigger['name']}", f"probability:{trigger['name']}"])
    return (
        [
            each["place"]
            for name, each in settings.features.items()
            if name not in features and each["role"] != "covariate"
        ],
        [each["number"] for name, each in settings.populations.items() if name not in populations],
    )
