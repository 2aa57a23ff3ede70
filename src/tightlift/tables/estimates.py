"""int_tightlift__estimates: result rows for the looks whose inputs changed, and a marker for every look."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from tightlift.analysis.results import result_rows
from tightlift.analysis.stopping import status_of
from tightlift.catalogue.layout import RECENT, RESULT_COLUMNS
from tightlift.checks.validity import is_valid
from tightlift.config.days import day_text
from tightlift.config.settings import ThisRun
from tightlift.history.definitions import digest
from tightlift.project.inputs import Project, Published
from tightlift.project.lessons import ProjectLessons
from tightlift.revision import revision
from tightlift.tables.threads import blas_on_one_thread
from tightlift.warehouse import Row, Schema

SCHEMA: Schema = {
    **RESULT_COLUMNS,
    "look": "bigint",
    "fingerprint": "text",
    "is_future": "boolean",
    "status": "text",  # This is the experiment's, if the look is its latest.
}
INCOMPLETE = "Some of this metric's source data had expired; see expired_source in the diagnostics."


def estimates(project: Project) -> Any:
    return project.warehouse.table(SCHEMA, _on_one_thread(_rows(project)))


def _on_one_thread(rows: Iterator[Row]) -> Iterator[Row]:
    with blas_on_one_thread():
        yield from rows


def _rows(project: Project) -> Iterator[Row]:
    settings, lessons, kept = project.settings, ProjectLessons(project), _kept(project)
    # The revision is in every fingerprint, so a change to the estimators reaches all stored looks.
    of_settings = digest(revision(), replace(settings, this_run=ThisRun()))
    stale: list[tuple[Published, dict[str, Any]]] = []
    for experiment_id, looks in project.published.items():
        if experiment_id == RECENT:
            continue
        experiment = replace(project.experiments[experiment_id], check_from=None)
        of_experiment = digest(of_settings, experiment, lessons.fingerprint(experiment_id))
        for each in looks:
            marker: dict[str, Any] = {
                "experiment_id": experiment_id,
                "look": each.look,
                "as_of": day_text(each.day),
                "fingerprint": digest(of_experiment, each.day, each.stored, each.shortfall, each.holdings),
            }
            yield marker | {"is_future": each.day > settings.today, "status": status_of(settings, experiment, each.day)}
            if each.state == "due" or (experiment_id, each.look, marker["fingerprint"]) not in kept:
                stale.append((each, marker))

    for (each, marker), look in zip(stale, project.looks([each for each, _ in stale]), strict=True):
        experiment, incomplete = project.experiments[each.experiment_id], each.incomplete
        for row in result_rows(
            settings,
            experiment,
            lessons,
            look,
            is_valid=is_valid(experiment, look),
            redefined=project.redefined(each),
            cautions=[each.shortfall.note] if each.shortfall else [],
            withholds_verdicts=bool(each.shortfall and each.shortfall.withholds_verdicts),
        ):
            if row["metric"] in incomplete:
                row["note"] = " ".join(filter(None, [INCOMPLETE, row["note"]]))
            yield {**row, **marker}


def _kept(project: Project) -> set[tuple[Any, ...]]:
    table = project.settings.this_run.existing.kept_estimates
    return set(
        project.warehouse.query(f"select distinct experiment_id, look, fingerprint from {table}") if table else []
    )
