"""The checks of an experiment's inputs, which need none of its moments."""

from __future__ import annotations

import difflib
from collections.abc import Iterator

from tightlift.checks import history, ids, sources, validity
from tightlift.checks.finding import Finding
from tightlift.config.experiments import Experiment
from tightlift.history.census import linked_source
from tightlift.project.inputs import Project
from tightlift.project.logging_habits import is_rolled_up, reading_of


def of_inputs(project: Project, experiment: Experiment) -> Iterator[Finding]:
    yield from validity.experiments_table(experiment)
    yield from ids.unreachable_metrics(experiment)
    settings, days = project.settings_of(experiment), project.exposures_of(experiment)
    facts = {name: project.census.of_fact(name) for name in sorted(settings.used_facts) if settings.route_of(name)}
    without_experiment = sum(day.exposures for day in project.exposure_days.get(None, []))
    yield from sources.null_ids(
        sum(day.exposures - day.usable for day in days),
        without_experiment,
        {name: counts.totals["unusable"] for name, counts in facts.items()},
    )

    yield from sources.arm_spellings(reading_of(settings, experiment, days, ()).spellings)
    if settings.dated:
        yield from sources.exposure_dates(experiment, project.usable_by_day(experiment))
    for name, counts in facts.items():
        if (times := counts.times_of_day).stamped and experiment.check_from is not None:
            fact = settings.facts[name]
            yield sources.daily_fact(name, is_rolled_up(fact, times), fact.daily is not None)
    yield from _unmapped_events(project, experiment)
    yield from _of_history(project, experiment)
    if experiment.id not in project.latest and not experiment.past_limit:
        listed = {key.casefold() for key in project.experiments}
        unlisted = [key for key in project.exposure_days if key is not None and key not in listed]
        yield sources.no_units([] if days else difflib.get_close_matches(experiment.id.casefold(), unlisted))


def _unmapped_events(project: Project, experiment: Experiment) -> Iterator[Finding]:
    settings, look = project.settings_of(experiment), project.latest.get(experiment.id)
    if look is None or (settings.dated and experiment.check_from is None):
        return
    days, id_type = range(project.published[experiment.id][0].day, look.day + 1), settings.assignments.id_type
    for name in filter(settings.is_linked, sorted(settings.used_facts)):
        by_day = project.census.of_fact(linked_source(name, id_type)).by_day
        counts = [own for day, own in by_day.items() if day in days or not settings.facts[name].timed]
        mapped, unmapped = (sum(own[measure] for own in counts) for measure in ("rows", "unmapped"))
        if mapped + unmapped:
            yield ids.unmapped_events(name, str(id_type), unmapped, mapped + unmapped)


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
