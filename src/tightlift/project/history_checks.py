"""The checks of what has happened to an experiment's sources since its looks were stored."""

from __future__ import annotations

from collections.abc import Iterator

from tightlift.checks import history
from tightlift.checks.finding import Finding
from tightlift.config.experiments import Experiment
from tightlift.project.inputs import Project


def of_history(project: Project, experiment: Experiment) -> Iterator[Finding]:
    ledger, looks = project.ledgers.get(experiment.id), project.published.get(experiment.id, [])
    if ledger is None or experiment.id not in project.latest:
        return
    yield history.source_changed(ledger, project.settings.today)
    incomplete = {*project.latest[experiment.id].incomplete, *ledger.short_look_backs}
    yield from history.expired_source(ledger, sum(each.state == "frozen" for each in looks), incomplete)
    yield from history.relaunch(ledger, [each.day for each in looks])
    earlier = sum(each.holdings.has_earlier_covariates for each in looks)
    yield from history.earlier_covariates(earlier, is_rechecked=experiment.check_from is not None)
