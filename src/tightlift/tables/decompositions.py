"""tightlift__decompositions: what history says of each decomposition, and the weights that each experiment got."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from tightlift.analysis import evidence
from tightlift.analysis.specs import component_names, decomposition_of
from tightlift.config.labels import match_label
from tightlift.config.settings import ALL, Spec
from tightlift.decomposition import Description, describe
from tightlift.errors import Unavailable
from tightlift.history.look import Look
from tightlift.history.store import ALL_UNITS
from tightlift.tables.lessons import ProjectLessons
from tightlift.tables.project import Project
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
        spec = settings.metrics[name]
        description = describe(lessons.past(None, name), decomposition_of(settings, spec), settings.alpha)
        for row in _described(spec, description):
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


def _weights(lessons: ProjectLessons, spec: Spec, look: Look, control: str, treatment: str) -> Iterator[Row]:
    try:
        components = evidence.components(lessons.settings, spec, look, control, treatment)
    except Unavailable as reason:
        yield {
            "metric": spec["name"],
            "method": "difference",
            "component": WHOLE,
            "note": f"No weights: {reason}.",
        }
        return
    prior, decomposition = lessons.prior(look.experiment_id, spec["name"]), components.decomposition
    if not isinstance(prior, str):
        decomposition = replace(decomposition, effect_covariance=prior.covariance.tolist())
    for row in _described(spec, describe([], decomposition, noise=components.covariance)):
        if isinstance(prior, str):
            yield {**row, "experiments_used": 0, "note": f"No effect covariance: {prior}."}
        else:
            yield {
                **row,
                "experiments_used": prior.experiments,
                "note": row["note"] if row["weight"] is None else None,
            }


def _described(spec: Spec, description: Description) -> Iterator[Row]:
    key = {"metric": spec["name"], "experiments_used": description.experiments}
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
        for place, (name, own) in enumerate(zip(component_names(spec), description.components, strict=True)):
            yield {
                **key,
                **vars(own),
                "method": method,
                "component": name,
                "weight": weighting.weights[place] if weighting.weights else None,
                "method_share_significant": weighting.share_significant,
                "note": _sentence(weighting.note or own.note),
            }


def _sentence(reason: str | None) -> str | None:
    return reason and f"Some values are missing: {reason}."
