"""The checks of an experiment's inputs, which need none of its moments."""

from __future__ import annotations

import difflib
from collections.abc import Iterator

from tightlift.checks import freshness, ids, lifetime, sources, validity
from tightlift.checks.finding import Finding
from tightlift.checks.measured import measured_metrics
from tightlift.config.experiments import Experiment
from tightlift.project.history_checks import of_history
from tightlift.project.inputs import Project
from tightlift.project.logging_habits import is_rolled_up, reading_of


def of_inputs(project: Project, experiment: Experiment) -> Iterator[Finding]:
    yield from validity.experiments_table(experiment)
    yield from ids.unreachable_metrics(experiment)
    settings, days = project.settings_of(experiment), project.exposures_of(experiment)
    facts = {name: project.census.of_fact(name) for name in sorted(settings.used_facts) if settings.route_of(name)}
    without_experiment = sum(day.exposures for day in project.exposure_days.get(None, []))
    yield from sources.null_ids(
        sources.Unusable(sum(day.exposures - day.usable for day in days), sum(day.exposures for day in days)),
        without_experiment,
        {name: sources.Unusable(counts.totals["unusable"], counts.totals["rows"]) for name, counts in facts.items()},
    )

    yield from sources.arm_spellings(reading_of(settings, experiment, days, ()).spellings)
    if settings.dated:
        yield from sources.exposure_dates(experiment, project.usable_by_day(experiment))
        counted = project.usable_by_day(experiment).items()
        yield from lifetime.relaunch(
            {day: rows for day, rows in counted if experiment.holds(day) and day <= settings.today},
            lifetime.relaunch_gap(settings, experiment),
        )
        yield from lifetime.rolled_out(experiment)
        yield from lifetime.end_date_moved(settings, experiment)
    for name, counts in facts.items():
        if (times := counts.times_of_day).stamped and experiment.check_from is not None:
            fact = settings.facts[name]
            yield sources.daily_fact(name, is_rolled_up(fact, times), fact.daily is not None)
    yield from _stale_sources(project, experiment)
    yield from of_history(project, experiment)
    if experiment.id not in project.latest and not experiment.past_limit:
        listed = {key.casefold() for key in project.experiments}
        unlisted = [key for key in project.exposure_days if key is not None and key not in listed]
        yield sources.no_units([] if days else difflib.get_close_matches(experiment.id.casefold(), unlisted))


def _stale_sources(project: Project, experiment: Experiment) -> Iterator[Finding]:
    settings, look, ledger = (
        project.settings_of(experiment),
        project.latest.get(experiment.id),
        project.ledgers.get(experiment.id),
    )
    if look is None or ledger is None:
        return
    read = {step.fact for metric in measured_metrics(settings, experiment) for step in metric.events}
    for fact in (settings.facts[name] for name in sorted(read) if settings.facts[name].timed):
        yield from freshness.stale_source(fact.name, fact.table_name, ledger.rows_by_day(fact.name), look.day)
