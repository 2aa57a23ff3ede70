"""Which metrics are too closely related for one to adjust the other."""

from __future__ import annotations

from tightlift.config.metrics import Metric
from tightlift.config.settings import Settings


def is_entangled(settings: Settings, metric: Metric, candidate: str) -> bool:
    """Whether the candidate is the metric, a piece of it, or made from the same events."""
    other = settings.metrics[candidate]
    relatives = [metric, *settings.unit_metrics(metric)]
    for name in [name for whole in relatives for name in whole.components]:
        relatives += settings.unit_metrics(settings.metrics[name])
    if any(each.name in other.components for each in relatives):
        return True
    return any(_share_events(each, other) for each in relatives if not each.is_derived)


def _share_events(one: Metric, other: Metric) -> bool:
    if one.name == other.name:
        return True
    if not one.events and not other.events:
        return (one.value or one.value_sql or one.where) == (other.value or other.value_sql or other.where)
    return any(
        left.fact == right.fact and (left.where == right.where or None in (left.where, right.where))
        for left in one.events
        for right in other.events
    )
