"""int_tightlift__schedule: every look of every experiment, whether this run computes it, and why."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

from tightlift.config.days import day_text
from tightlift.config.experiments import Experiment
from tightlift.history import format_1
from tightlift.history.needs import skipped
from tightlift.history.reading import Reading
from tightlift.history.records import StoredLook
from tightlift.history.schedule import Scheduler
from tightlift.project.inputs import Project
from tightlift.project.logging_habits import is_rolled_up, reading_of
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
    "opens_at": "bigint",
    "closes_at": "bigint",
    "state": "text",
    "reason": "text",
    "wants_buckets": "boolean",
    "skipped_places": "text",
    "skipped_populations": "text",
    "reading": "text",
    "record": "text",
    "shortfall": "text",
}
NEVER = 2**62  # This is further from 1970, in microseconds, than any timestamp.


def schedule(project: Project) -> Any:
    return project.warehouse.table(SCHEMA, _rows(project))


def _rows(project: Project) -> Iterator[Row]:
    settings = project.settings
    scheduler = Scheduler(settings, dict(project.read("sources", "clock, first_day", "clock != ''")))
    daily_facts = [name for name, times in project.times_of_day.items() if is_rolled_up(settings.facts[name], times)]
    for number, experiment in enumerate(project.experiments.values()):
        if experiment.past_limit:
            continue
        exposures = project.exposures_of(experiment)
        reading = reading_of(settings, experiment, exposures, daily_facts)
        places, populations = (f",{','.join(map(str, each))}," for each in skipped(settings, experiment))
        of_experiment = {
            "experiment_id": experiment.id,
            # This is the engine's own lower(), which need not agree with Python's beyond ASCII.
            "experiment_key": min((row.experiment_key or "" for row in exposures), default=experiment.id.lower()),
            "experiment_number": number,
            "opens_at": (settings.dated and experiment.opens_at) or -NEVER,
            "closes_at": (settings.dated and experiment.closes_at) or NEVER,
            "skipped_places": places,
            "skipped_populations": populations,
        }
        stored, read_as = _stored(project, experiment, reading), json.dumps(asdict(reading))
        for look in scheduler.looks(experiment, reading, project.usable_days(experiment), stored):
            is_due = look.reason.state == "due"
            yield {
                **vars(look),
                **of_experiment,
                "as_of": day_text(look.look_day),
                "state": look.reason.state,
                "reason": look.reason.in_words,
                "wants_buckets": look.record.has_buckets,
                "reading": read_as if is_due else None,
                "record": look.record.to_json() if is_due else None,
                "shortfall": look.shortfall and json.dumps(asdict(look.shortfall)),
            }


def _stored(project: Project, experiment: Experiment, reading: Reading) -> Mapping[int, StoredLook]:
    stored, moments = project.stored.get(experiment.id, {}), project.settings.existing.moments
    last = max((day for day, look in stored.items() if look.format_version == 1 and look.rows), default=None)
    if last is None or moments is None or not reading.compares_rows:
        return stored
    sizes = format_1.read_sizes(project.warehouse, moments, [experiment.id])[experiment.id][last]
    by_day = project.usable_by_day(experiment)
    exposures = sum(count for day, count in by_day.items() if day <= last and experiment.holds(day))
    return format_1.with_rows_compared(stored, has_repeats=exposures > sum(sizes.by_arm.values()))
