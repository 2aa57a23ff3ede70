"""tightlift__decisions: whether to ship each arm, at each experiment's latest look."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import Any

from tightlift.analysis.decisions import Circumstances, Outcome, rule_on_arm
from tightlift.analysis.roles import has_roles
from tightlift.analysis.stopping import has_ended, planned_end
from tightlift.config.days import day_number, day_text
from tightlift.history.store import ALL_UNITS
from tightlift.project.inputs import Project
from tightlift.warehouse import Row, Schema

SCHEMA: Schema = {"experiment_id": "text", "variant": "text", "as_of": "date", "decision": "text", "reason": "text"}
RESULT_COLUMNS = [
    *("experiment_id", "variant", "as_of", "metric", "metric_label", "role", "verdict", "lift", "margin"),
    *("guardrail_status", "adjusted_p_value", "decisive_effect_low", "decisive_lift_low"),
]


def decisions(project: Project) -> Any:
    return project.warehouse.table(SCHEMA, _rows(project))


def _rows(project: Project) -> Iterator[Row]:
    settings = project.settings
    failed, arms = defaultdict(set), defaultdict(list)
    for experiment_id, check_name in project.read("diagnostics", "experiment_id, check_name", "status = 'fail'"):
        failed[experiment_id].add(check_name)
    for row in project.read_named("results", RESULT_COLUMNS, f"is_headline and {ALL_UNITS}"):
        arms[row["experiment_id"], row["variant"]].append(row)

    for (experiment_id, variant), rows in sorted(arms.items()):
        experiment = project.experiments[experiment_id]
        # Some engines hand a date back as a timestamp.
        as_of, end = date.fromisoformat(str(rows[0]["as_of"])[:10]), planned_end(settings, experiment)
        day = day_number(as_of)
        given = Circumstances(
            has_roles=has_roles(experiment),
            has_ended=has_ended(settings, experiment, day),
            has_stopped_enrolling=experiment.has_stopped_enrolling(day),
            missed_roles=experiment.missed_roles,
            failed_checks=tuple(sorted(failed[experiment_id])),
            unread_cells=tuple(column for column in ("goals", "guardrails") if column in experiment.warnings),
            is_fixed=settings.inference == "fixed",
            planned_end=None if end is None else day_text(end),
        )
        outcomes = [_outcome(row, experiment.alpha) for row in sorted(rows, key=lambda row: row["metric"])]
        ruling = rule_on_arm(outcomes, given)
        yield {"experiment_id": experiment_id, "variant": variant, "as_of": as_of, **vars(ruling)}


def _outcome(row: Row, alpha: float) -> Outcome:
    p_value, bound = row["adjusted_p_value"], "decisive_effect_low" if row["margin"] is None else "decisive_lift_low"
    is_withheld = p_value is not None and p_value < alpha and row["verdict"] == "inconclusive"
    return Outcome(
        label=row["metric_label"],
        role=row["role"],
        verdict=row["verdict"],
        lift=row["lift"],
        margin=row["margin"],
        status=row["guardrail_status"],
        is_judged=row[bound] is not None and not is_withheld,
    )
