"""The checks of an experiment's inputs, which need none of its moments."""

from __future__ import annotations

import difflib
from collections.abc import Iterator

from tightlift.checks import sources, validity
from tightlift.checks.finding import Finding
from tightlift.config.experiments import Experiment
from tightlift.project.inputs import Project
from tightlift.project.logging_habits import is_rolled_up, reading_of


def of_inputs(project: Project, experiment: Experiment) -> Iterator[Finding]:
    yield from validity.experiments_table(experiment)
    days = project.exposures_of(experiment)
    without_experiment = sum(day.exposures for day in project.exposure_days.get(None, []))
    yield from sources.null_ids(
        sum(day.exposures - day.usable for day in days), without_experiment, project.unusable_events
    )

    settings = project.settings
    yield from sources.arm_spellings(reading_of(settings, experiment, days, ()).spellings)
    if settings.dated:
        yield from sources.exposure_dates(experiment, project.usable_by_day(experiment))
    for name, times in sorted(project.times_of_day.items()):
        if times.stamped:
            fact = settings.facts[name]
            yield sources.daily_fact(name, is_rolled_up(fact, times), fact.daily is not None)
    looks = project.published.get(experiment.id, [])
    if frozen := sum(each.state == "frozen" for each in looks):
        yield sources.expired_source(frozen, frozen < len(looks))
    if experiment.id not in project.latest and not experiment.past_limit:
        listed = {key.casefold() for key in project.experiments}
        unlisted = [key for key in project.exposure_days if key is not None and key not in listed]
        yield sources.no_units([] if days else difflib.get_close_matches(experiment.id.casefold(), unlisted))
