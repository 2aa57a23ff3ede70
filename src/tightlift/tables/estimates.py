"""int_tightlift__estimates: result rows for the looks whose inputs changed, and a marker for every look."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from tightlift import __version__
from tightlift.analysis.results import result_rows
from tightlift.config.days import day_text
from tightlift.config.settings import RECENT
from tightlift.history.records import digest
from tightlift.tables.lessons import ProjectLessons
from tightlift.tables.project import Project, Published
from tightlift.warehouse import Row, Schema

TEXTS = ["experiment_id", "metric", "variant", "segment", "segment_value", "method", "as_of", "control"]
NUMBERS = [
    *("mean_control", "mean_treatment"),
    *(f"{of}{part}" for of in ("effect", "lift") for part in ("", "_se", "_low", "_high", "_seq_low", "_seq_high")),
    *("p_value", "seq_p_value", "adjusted_p_value", "variance_reduction"),
    *("probability_positive", "undecomposed_lift", "undecomposed_lift_se"),
    *("triggered_share", "triggered_effect", "triggered_effect_se"),
]
SCHEMA: Schema = {
    **dict.fromkeys([*TEXTS, "better", "verdict", "assumption", "note", "fingerprint"], "text"),
    **dict.fromkeys(["is_headline", "is_primary", "is_future"], "boolean"),
    **dict.fromkeys(NUMBERS, "double"),
    **dict.fromkeys(["n_control", "n_treatment", "look"], "bigint"),
}
INCOMPLETE = "Some of this experiment's source data had expired; see expired_source in the diagnostics."


def estimates(project: Project) -> Any:
    return project.warehouse.table(SCHEMA, _rows(project))


def _rows(project: Project) -> Iterator[Row]:
    settings, lessons, kept = project.settings, ProjectLessons(project), _kept(project)
    of_settings = digest(__version__, vars(settings) | {"as_of": None, "stored": None, "rebuild": None})
    stale: list[tuple[Published, dict[str, Any], list[str]]] = []
    for experiment_id, looks in project.published.items():
        if experiment_id == RECENT:
            continue
        of_experiment = digest(of_settings, project.experiments[experiment_id], lessons.fingerprint(experiment_id))
        has_expired = any(each.state == "frozen" for each in looks)
        for each in looks:
            cautions = [INCOMPLETE] if has_expired and each.state != "frozen" else []
            marker: dict[str, Any] = {
                "experiment_id": experiment_id,
                "look": each.look,
                "as_of": day_text(each.day),
                "fingerprint": digest(of_experiment, each.day, each.stored, cautions),
            }
            yield marker | {"is_future": each.day > settings.today}
            if each.state == "due" or (experiment_id, each.look, marker["fingerprint"]) not in kept:
                stale.append((each, marker, cautions))

    for (each, marker, cautions), look in zip(stale, project.looks([each for each, *_ in stale]), strict=True):
        experiment = project.experiments[each.experiment_id]
        for row in result_rows(settings, experiment, lessons, look, project.redefined(each), cautions):
            yield {**row, **marker}


def _kept(project: Project) -> set[tuple[Any, ...]]:
    table = project.settings.stored.get("int_tightlift__kept_estimates")
    return set(
        project.warehouse.query(f"select distinct experiment_id, look, fingerprint from {table}") if table else []
    )
