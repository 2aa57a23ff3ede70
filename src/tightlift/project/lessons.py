"""What each experiment may learn from the others: those that ended before it started, and never itself."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property

from tightlift.analysis import imported, teaching
from tightlift.analysis.restating import component_names, decomposition_of
from tightlift.catalogue.layout import IMPORTED_COLUMNS
from tightlift.checks.validity import is_valid
from tightlift.config.labels import match_label
from tightlift.decomposition import Past, Prior, learn
from tightlift.errors import Unavailable, attempt
from tightlift.history.definitions import digest
from tightlift.history.look import Look
from tightlift.history.store import ALL_UNITS, VARIANCES
from tightlift.project.inputs import Project
from tightlift.screening import Choice, PastComparison, Rules, screen


class ProjectLessons:
    def __init__(self, project: Project) -> None:
        self.project, self.settings = project, project.settings
        self.decomposed = [name for name, metric in self.settings.metrics.items() if metric.decompose]
        self._priors: dict[tuple[str, str], Prior | Unavailable] = {}
        self._choices: dict[str, list[Choice]] = {}

    def start_of(self, experiment_id: str | None) -> float:
        """None stands for an experiment that would start today."""
        if not self.settings.dated:
            return math.inf
        if experiment_id not in self.project.published:
            return self.settings.today
        return self.project.experiments[experiment_id].start_date or self.project.published[experiment_id][0].day

    def earlier(self, experiment_id: str | None) -> list[str]:
        start = self.start_of(experiment_id)
        return [other for other, last in self.project.latest.items() if other != experiment_id and last.day < start]

    def fingerprint(self, experiment_id: str) -> str | None:
        if not self.decomposed and self.settings.in_experiment is None:
            return None
        return digest([self._fingerprints[other] for other in self.earlier(experiment_id)], self._imported_digest)

    def past(self, experiment_id: str | None, metric: str) -> list[Past]:
        earlier, start = self.earlier(experiment_id), self.start_of(experiment_id)
        own = [past for other in earlier for past in self._components.get((other, metric), [])]
        taken = {each.casefold() for each in [*earlier, experiment_id or ""]}
        elsewhere = self._imported[metric]
        return own + [past for past, end in elsewhere if end < start and past.experiment_id.casefold() not in taken]

    def prior(self, experiment_id: str, metric: str) -> Prior | Unavailable:
        if (experiment_id, metric) not in self._priors:
            decomposition = decomposition_of(self.settings, self.settings.metrics[metric])
            self._priors[experiment_id, metric] = attempt(learn, self.past(experiment_id, metric), decomposition)
        return self._priors[experiment_id, metric]

    def choices(self, experiment_id: str) -> list[Choice]:
        options = self.settings.in_experiment
        if options is not None and experiment_id not in self._choices:
            history = {
                name: [
                    past for other in self.earlier(experiment_id) for past in self._candidates.get((other, name), [])
                ]
                for name in self.settings.candidates
            }
            rules = Rules(
                options.trusted, options.threshold, options.correction, options.min_experiments, options.min_nonzero
            )
            self._choices[experiment_id] = screen(history, rules)
        return self._choices.get(experiment_id, [])

    @cached_property
    def _fingerprints(self) -> dict[str, str]:
        experiments = self.project.experiments
        return {key: digest(last, experiments[key]) for key, last in self.project.latest.items()}

    @cached_property
    def _imported_rows(self) -> list[imported.ImportedRow]:
        return sorted(self.project.read_named("history", IMPORTED_COLUMNS), key=repr) if self.decomposed else []

    @cached_property
    def _imported_digest(self) -> str:
        return digest(self._imported_rows)

    @cached_property
    def _imported(self) -> dict[str, list[tuple[Past, float]]]:
        metrics = self.settings.metrics
        return {name: list(imported.imported_past(self._imported_rows, metrics[name])) for name in self.decomposed}

    @cached_property
    def _components(self) -> dict[tuple[str, str], list[Past]]:
        found = {}
        for look, control, redefined in self._teachers(ALL_UNITS):
            for name in self.decomposed:
                metric = self.settings.metrics[name]
                if not redefined.intersection([name, *component_names(metric)]):
                    arms = teaching.components_by_arm(self.settings, metric, look, control)
                    found[look.experiment_id, name] = [Past(look.experiment_id, a.lifts, a.covariance) for a in arms]
        return found

    @cached_property
    def _candidates(self) -> dict[tuple[str, str], list[PastComparison]]:
        return {
            (look.experiment_id, name): teaching.candidate_comparisons(look, name, control)
            for look, control, redefined in self._teachers(f"{ALL_UNITS} and {VARIANCES}")
            for name in self.settings.candidates
            if name not in redefined
        }

    def _teachers(self, part: str) -> Iterator[tuple[Look, str, set[str]]]:
        """The last look of each finished experiment that passed its checks."""
        project = self.project
        for look in project.looks([project.latest[each] for each in self.earlier(None)], part):
            experiment = project.experiments[look.experiment_id]
            control = match_label(experiment.control, look.counts())
            if control is not None and is_valid(experiment, look):
                yield look, control, project.redefined(project.latest[look.experiment_id])
