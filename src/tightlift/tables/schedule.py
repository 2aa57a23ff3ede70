"""int_tightlift__schedule: every look of every experiment, whether this run computes it, and why."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import asdict
from functools import cache
from typing import Any

from tightlift.config.days import day_text
from tightlift.config.experiments import Experiment
from tightlift.history.checking import is_past_keeping
from tightlift.history.generations import Holdings
from tightlift.history.needs import skipped
from tightlift.history.parts import Parts
from tightlift.history.versions import to_json
from tightlift.project.inputs import Project
from tightlift.project.log_line import log_line
from tightlift.project.planner import Plan, Planner
from tightlift.warehouse import Row, Schema

SCHEMA: Schema = {
    "experiment_id": "text",
    "experiment_key": "text",
    "experiment_number": "bigint",  # It holds within one run. Events are grouped quicker by it than by the id.
    "look": "bigint",
    "look_day": "bigint",
    "as_of": "text",
    "first_day": "bigint",
    "active_since": "bigint",  # The look exists only if a new unit came on this day or later.
    "opens_at": "bigint",
    "closes_at": "bigint",
    "sees_until": "bigint",  # This is the end of its day, or of the experiment if that comes first.
    "state": "text",
    "reason": "text",
    "generation": "bigint",
    "batch": "bigint",
    "slot": "bigint",
    "part": "bigint",
    "wants_buckets": "boolean",
    "skipped_places": "text",
    "skipped_populations": "text",
    "record": "text",
    "holdings": "text",
    "shortfall": "text",
    "run_id": "text",
    # These are of the whole experiment, and only its last look has them.
    "work": "text",
    "ledger": "text",
    "erases_units": "boolean",
    # These are of the whole run, and only the first row has them.
    "confirmed_day": "bigint",  # Unit rows that were to be kept only until an earlier day are erased.
    "log_line": "text",
}
NEVER = 2**62  # This is further from 1970, in microseconds, than any timestamp.


def schedule(project: Project) -> Any:
    return project.warehouse.table(SCHEMA, _rows(project))


def _rows(project: Project) -> Iterator[Row]:
    planner, parts = Planner(project), Parts(project.settings)
    plans = {key: planner.plan(own) for key, own in project.experiments.items() if not own.past_limit}
    of_run: Row = {"confirmed_day": planner.calendar.confirmed, "log_line": log_line(project, plans)}
    for number, (key, experiment) in enumerate(project.experiments.items()):
        of_experiment = {"experiment_id": key, "experiment_number": number, "run_id": project.settings.this_run.id}
        for row in _looks(planner, experiment, plans[key], parts) if key in plans else ():
            yield {**row, **of_experiment, **of_run}
            of_run = {}


def _looks(planner: Planner, experiment: Experiment, plan: Plan, parts: Parts) -> Iterator[Row]:
    project = planner.project
    settings, work = project.settings_of(experiment), plan.work
    closes_at = (settings.dated and experiment.closes_at) or NEVER
    arms = max((row.arms for row in project.exposures_of(experiment)), default=1)
    is_idle_possible = settings.dated and experiment.end_date is None and plan.ledger is not None

    @cache
    def listed(metrics: tuple[str, ...]) -> list[str]:
        return [f",{','.join(map(str, each))}," for each in skipped(settings, experiment, metrics)]

    for look in plan.looks:
        row: dict[str, Any] = {
            "experiment_key": project.key_of(experiment),
            "look": look.look,
            "look_day": look.look_day,
            "as_of": day_text(look.look_day),
            "state": look.reason.state,
            "reason": look.reason.in_words,
            "holdings": None if look.holdings == Holdings() else json.dumps(asdict(look.holdings)),
            "shortfall": look.shortfall and json.dumps(asdict(look.shortfall)),
        }
        if work and look.is_due:
            row["batch"], row["slot"] = work.place_of(look.look_day)
            row["skipped_places"], row["skipped_populations"] = listed(tuple(look.record.metrics))
            row |= {
                "first_day": work.first_day,
                "active_since": look.look_day - settings.idle_days if is_idle_possible else plan.first_day,
                "opens_at": (settings.dated and experiment.opens_at) or -NEVER,
                "closes_at": closes_at,
                "sees_until": min(settings.clock.midnight(look.look_day + 1), closes_at),
                "generation": look.generation,
                "part": parts.next(arms),
                "wants_buckets": look.record.has_buckets,
                "record": to_json(look.record),
            }
        if look is plan.looks[-1]:
            row["work"] = work and json.dumps(
                asdict(work)
                | asdict(plan.reading)
                | {"id": experiment.id, "entered_from": plan.first_day, "table": experiment.table or 0}
                | {"null_days": planner.null_days(plan)}
            )
            row["ledger"] = plan.ledger and to_json(plan.ledger)
            row["erases_units"] = plan.ledger and is_past_keeping(
                settings, experiment, plan.ledger, planner.calendar.confirmed
            )
        yield row
