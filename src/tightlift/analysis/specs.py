"""Declared metrics, restated in the library's terms."""

from __future__ import annotations

from tightlift.config.settings import Settings, Spec
from tightlift.decomposition import Decomposition
from tightlift.methods import LINEAR_METHODS
from tightlift.stats.adjustment import LinearMethod
from tightlift.stats.sample import Metric

COMPLEMENT = "(complement)"

# The methods that need nothing but stored moments, and so can run on any regrouping of them.
FROM_MOMENTS = ("difference", "cuped", "lin", "ridge", "lasso", "elastic_net", "pcr")


def value_feature(name: str) -> str:
    return f"value:{name}"


def metric_of(spec: Spec) -> Metric:
    return Metric(tuple(spec["parts"]), tuple(spec["pre_features"]), tuple(spec["prediction_features"]))


def unit_metrics(settings: Settings, spec: Spec) -> list[Spec]:
    return [settings.metrics[part.partition(":")[2]] for part in spec["parts"]]


def is_trained(settings: Settings, spec: Spec) -> bool:
    return any(part["prediction"] == "train" for part in unit_metrics(settings, spec))


def decomposition_of(settings: Settings, spec: Spec) -> Decomposition:
    into = tuple(metric_of(settings.metrics[name]) for name in spec["decompose"]["into"])
    return Decomposition(metric_of(spec), **{**spec["decompose"], "into": into})


def component_names(spec: Spec) -> list[str]:
    into = spec["decompose"]["into"]
    return into if len(into) > 1 else [*into, COMPLEMENT]


def adjustment_for_components(settings: Settings) -> LinearMethod:
    return LINEAR_METHODS["ridge" if settings.usual_headline == "difference" else settings.usual_headline]


def is_entangled(settings: Settings, spec: Spec, candidate: str) -> bool:
    """Whether the candidate is the metric, a piece of it, or made from the same events."""
    other = settings.metrics[candidate]
    relatives = [spec, *unit_metrics(settings, spec)]
    for whole in [each for each in relatives if each["decompose"]]:
        for name in whole["decompose"]["into"]:
            relatives += unit_metrics(settings, settings.metrics[name])
    if other["decompose"] and any(each["name"] in other["decompose"]["into"] for each in relatives):
        return True
    return any(_share_events(each, other) for each in relatives if not each["derived"])


def _share_events(one: Spec, other: Spec) -> bool:
    if one["name"] == other["name"]:
        return True
    if not any(each["fact"] or each["steps"] for each in (one, other)):
        return (one["value"] or one["value_sql"] or one["where"]) == (
            other["value"] or other["value_sql"] or other["where"]
        )
    return any(
        left["fact"] == right["fact"] and (left["where"] == right["where"] or None in (left["where"], right["where"]))
        for left in one["steps"] or [one]
        for right in other["steps"] or [other]
    )
