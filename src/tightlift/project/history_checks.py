"""The checks of what has happened to an experiment's sources since its looks were stored."""

from __future__ import annotations

from collections.abc import Iterator

from tightlift.checks import history
from tightlift.checks.finding import Finding
from tightlift.config.experiments import Experiment
from tightlift.history.census import EXPOSURES
from tightlift.history.needs import needed_features, needed_metrics
from tightlift.history.totals import totals_of
from tightlift.project.inputs import Project


def of_history(project: Project, experiment: Experiment) -> Iterator[Finding]:
    ledger, looks = project.ledgers.get(experiment.id), project.published.get(experiment.id, [])
    if ledger is None or experiment.id not in project.latest:
        return
    latest, settings = project.latest[experiment.id], project.settings_of(experiment)
    key = f"[{experiment.table}]" if len(settings.assignment_tables) > 1 else ""
    features = needed_features(settings, experiment, needed_metrics(settings, experiment))
    read = (total for total in totals_of(settings, ()) if total.feature in features)
    sources = {EXPOSURES, *(source for total in read for source in total.sources)}
    results = history.Results(
        ledger,
        sources,
        looks[0].day,
        latest.day,
        settings.today,
        settings.look_back_reach,
        f"tightlift__assignments{key}",
    )
    yield history.source_changed(results)
    # A metric that a look lacks has no number there, so it cannot mislead.
    is_outdated = latest.state == "frozen" and set(latest.holdings.lacking).isdisjoint(experiment.metrics)
    frozen = sum(look.state == "frozen" for look in looks)
    yield from history.expired_source(results, frozen, is_outdated, latest.incomplete)
    yield from history.relaunch(ledger)
    earlier = sum(each.holdings.has_earlier_covariates for each in looks)
    yield from history.earlier_covariates(earlier, is_rechecked=experiment.check_from is not None)
