"""The metrics that an experiment measures on each unit, and the plain means by which checks judge a fault."""

from __future__ import annotations

from typing import NamedTuple

from tightlift.config.experiments import Experiment
from tightlift.config.features import value_of
from tightlift.config.metrics import Metric
from tightlift.config.settings import Settings
from tightlift.history.look import Look, Slice


class ArmMean(NamedTuple):
    units: float
    mean: float
    variance: float  # This is the mean's own, and allows for clusters.


def measured_metrics(settings: Settings, experiment: Experiment) -> list[Metric]:
    """The unit-level metrics behind the experiment's own."""
    parts = (part for name in experiment.metrics for part in settings.unit_metrics(settings.metrics[name]))
    return list({part.name: part for part in parts}.values())


def arm_means(metric: Metric, look: Look) -> dict[str, ArmMean]:
    """It is empty where the look has no units that the metric counts."""
    sample, feature = look.of_metric(metric.name).sample(Slice(metric.population)), value_of(metric.name).key
    if (place := sample.position.get(feature)) is None:
        return {}
    origin = sample.origin.get(feature, 0)
    return {
        name: ArmMean(arm.units, arm.total.mean[place] + origin, arm.total.comoment[place, place] / arm.total.count**2)
        for name, arm in sample.arms.items()
    }
