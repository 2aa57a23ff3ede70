"""The checks of an experiment's inputs, which need none of its moments."""

from __future__ import annotations

import difflib
from collections.abc import Iterator

from tightlift.checks import history, sources, validity
from tightlift.checks.finding import Finding
from tightlift.config.experiments import Experiment
from tightlift.project.inputs import Project
from tightlift.project.logging_habits import is_rolled_up, reading_of


def of_inputs(project: Project, experiment: Experiment) -> Iterator[Finding]:
    yield from validity.experiments_table(experiment)
    days = project.exposures_of(experiment)
    without_experiment = sum(day.exposures for day in project.exposure_days.get(None, []))
    yield from sources.null_ids(
        sum(day.exposures - day.usable for day in days),
        without_experiment,
        {name: counts.totals["unusable"] for name, counts in project.census.facts.items()},
    )

    settings = project.settings
    yield from sources.arm_spellings(reading_of(settings, experiment, days, ()).spellings)
    if settings.dated:
        yield from sources.exposure_dates(experiment, project.usable_by_day(experiment))
    for name, counts in sorted(project.census.facts.items()):
        if (times := counts.times_of_day).stamped and experiment.check_from is not None:
            fact = settings.facts[name]
            yield sources.daily_fact(name, is_rolled_up(fact, times), fact.daily is not None)
    yield from _of_history(project, experiment)
    if experiment.id not in project.latest and not experiment.past_limit:
        listed = {key.casefold() for key in project.experiments}
        unlisted = [key for key in project.exposure_days if key is not None and key not in listed]
        yield sources.no_units([] if days else difflib.get_close_matches(experiment.id.casefold(), unlisted))


def _of_history(project: Project, experiment: Experiment) -> Iterator[Finding]:
    ledger, looks = project.ledgers.get(experiment.id), project.published.get(experiment.id, [])
    if ledger is None or experiment.id not in project.latest:
        return
    yield history.source_changed(ledger, project.settings.today)
    incomplete = {*project.latest[experiment.id].incomplete, *ledger.short_look_backs}
    yield from history.expired_source(ledger, sum(each.state == "frozen" for each in looks), incomplete)
    yield from history.relaunch(ledger, [each.day for each in looks])
    earlier = sum(each.holdings.has_earlier_covariates for each in looks)
    yield from history.earlier_covariates(earlier, is_rechecked=experiment.check_from is not None)
