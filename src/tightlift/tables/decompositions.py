"""tightlift__decompositions: what history says of each decomposition, and the weights that each experiment got."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from tightlift.analysis import teaching
from tightlift.analysis.restating import component_names, decomposition_of
from tightlift.catalogue.layout import ALL
from tightlift.config.labels import match_label
from tightlift.config.metrics import Metric
from tightlift.decomposition import Description, describe
from tightlift.errors import Unavailable
from tightlift.history.look import Look
from tightlift.history.store import ALL_UNITS
from tightlift.project.inputs import Project
from tightlift.project.lessons import ProjectLessons
from tightlift.warehouse import Row, Schema

SCHEMA: Schema = {
    **dict.fromkeys(["experiment_id", "metric", "variant", "method", "component"], "text"),
    **dict.fromkeys(["weight", "signal_variance", "noise_variance", "signal_to_noise"], "double"),
    **dict.fromkeys(["share_significant", "method_share_significant"], "double"),
    "experiments_used": "bigint",
    "note": "text",
}
WHOLE = "(whole)"


def decompositions(project: Project) -> Any:
    return project.warehouse.table(SCHEMA, _rows(project))


def _rows(project: Project) -> Iterator[Row]:
    settings, lessons = project.settings, ProjectLessons(project)
    for name in lessons.decomposed:
        metric = settings.metrics[name]
        description = describe(lessons.past(None, name), decomposition_of(settings, metric), settings.alpha)
        for row in _described(metric, description):
            yield {**row, "experiment_id": ALL, "variant": ALL}
    for look in project.looks(project.latest.values() if lessons.decomposed else [], ALL_UNITS):
        experiment = project.experiments[look.experiment_id]
        control = match_label(experiment.control, look.counts())
        names = set(lessons.decomposed).intersection(experiment.metrics) - project.redefined(
            project.latest[experiment.id]
        )
        for name in sorted(names) if control is not None else []:
            for treatment in sorted(look.counts().keys() - {control}):
                for row in _weights(lessons, settings.metrics[name], look, control or "", treatment):
                    if row["method"] in [*experiment.methods, "difference"]:
                        yield {**row, "experiment_id": experiment.id, "variant": treatment}


def _weights(lessons: ProjectLessons, metric: Metric, look: Look, control: str, treatment: str) -> Iterator[Row]:
    try:
        components = teaching.components(lessons.settings, metric, look, control, treatment)
    except Unavailable as reason:
        yield {
            "metric": metric.name,
            "method": "difference",
            "component": WHOLE,
            "note": f"No weights: {reason}.",
        }
        return
    prior, decomposition = lessons.prior(look.experiment_id, metric.name), components.decomposition
    if not isinstance(prior, Unavailable):
        decomposition = replace(decomposition, effect_covariance=prior.covariance.tolist())
    for row in _described(metric, describe([], decomposition, noise=components.covariance)):
        if isinstance(prior, Unavailable):
            yield {**row, "experiments_used": 0, "note": f"No effect covariance: {prior}."}
        else:
            yield {
                **row,
                "experiments_used": prior.experiments,
                "note": row["note"] if row["weight"] is None else None,
            }


def _described(metric: Metric, description: Description) -> Iterator[Row]:
    key = {"metric": metric.name, "experiments_used": description.experiments}
    whole = description.whole
    yield {
        **key,
        **vars(whole),
        "method": "difference",
        "component": WHOLE,
        "weight": 1,
        "method_share_significant": whole.share_significant,
        "note": _sentence(whole.note),
    }
    for method, weighting in description.methods.items():
        for position, (name, own) in enumerate(zip(component_names(metric), description.components, strict=True)):
            yield {
                **key,
                **vars(own),
                "method": method,
                "component": name,
                "weight": weighting.weights[position] if weighting.weights else None,
                "method_share_significant": weighting.share_significant,
                "note": _sentence(weighting.note or own.note),
            }


def _sentence(reason: str | None) -> str | None:
    return reason and f"Some values are missing: {reason}."
