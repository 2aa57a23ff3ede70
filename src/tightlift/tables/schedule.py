"""int_tightlift__schedule: every look of every experiment, and whether this run computes it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from tightlift.config.days import day_text
from tightlift.history.needs import skipped
from tightlift.history.schedule import Scheduler
from tightlift.project.inputs import Project
from tightlift.warehouse import Row, Schema

SCHEMA: Schema = {
    "experiment_id": "text",
    "experiment_key": "text",
    "experiment_number": "bigint",  # It holds within one run. Events are grouped quicker by it than by the id.
    "look": "bigint",
    "look_day": "bigint",
    "as_of": "text",
    "first_day": "bigint",
    "active_since": "bigint",
    "state": "text",
    "reason": "text",
    "wants_buckets": "boolean",
    "skipped_places": "text",
    "skipped_populations": "text",
    "record": "text",
}


def schedule(project: Project) -> Any:
    return project.warehouse.table(SCHEMA, _rows(project))


def _rows(project: Project) -> Iterator[Row]:
    scheduler = Scheduler(project.settings, dict(project.read("sources", "clock, first_day", "clock != ''")))
    for number, experiment in enumerate(project.experiments.values()):
        if experiment.past_limit:
            continue
        # The engine's own lower(), which need not agree with Python's beyond ASCII.
        keys = [row.experiment_key or "" for row in project.exposure_days.get(experiment.id.casefold(), [])]
        stored = project.stored.get(experiment.id, {})
        places, populations = (f",{','.join(map(str, each))}," for each in skipped(project.settings, experiment))
        for look in scheduler.looks(experiment, project.usable_days(experiment), stored):
            yield vars(look) | {
                "experiment_id": experiment.id,
                "experiment_key": min(keys, default=experiment.id.lower()),
                "experiment_number": number,
                "as_of": day_text(look.look_day),
                "state": look.reason.state,
                "reason": look.reason.in_words,
                "wants_buckets": look.record.has_buckets,
                "skipped_places": places,
                "skipped_populations": populations,
                "record": look.record.to_json() if look.reason.state == "due" else None,
            }
