"""tightlift__diagnostics: every check, on each experiment's latest look."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import fields
from typing import Any

from tightlift.analysis.plans import arrivals_of
from tightlift.analysis.stopping import has_ended, planned_end, rule_for
from tightlift.catalogue.layout import RECENT
from tightlift.checks import assumptions, balance, data_quality, ids, validity
from tightlift.checks.finding import Finding
from tightlift.checks.planned_size import planned_units
from tightlift.checks.segments import SegmentResult, segment_effects
from tightlift.config.labels import match_label
from tightlift.errors import Unavailable
from tightlift.history.look import Look
from tightlift.history.store import ALL_UNITS, EVERYTHING, VARIANCES
from tightlift.project.input_checks import of_inputs
from tightlift.project.inputs import Project
from tightlift.project.lessons import ProjectLessons
from tightlift.warehouse import Row, Schema

SCHEMA: Schema = {
    "experiment_id": "text",
    "check_name": "text",
    "subject": "text",
    "status": "text",
    "value": "double",
    "message": "text",
}
NEEDED = f"{EVERYTHING} and {VARIANCES} and ({ALL_UNITS} or statistic = 'count')"


def diagnostics(project: Project) -> Any:
    return project.warehouse.table(SCHEMA, _rows(project))


def _rows(project: Project) -> Iterator[Row]:
    settings, lessons = project.settings, ProjectLessons(project)
    findings = {
        key: list(of_inputs(project, experiment)) for key, experiment in project.experiments.items() if key != RECENT
    }
    tests = {}
    for look in project.looks(project.latest.values(), NEEDED):
        findings[look.experiment_id].extend(_of_look(project, lessons, look))
        experiment = project.experiments[look.experiment_id]
        if settings.trigger_of(experiment.id):
            control = match_label(experiment.control, look.counts()) or experiment.control
            tests[experiment.id] = assumptions.mean_zero_tests(settings, experiment, lessons, look, control)
    for key, own in tests.items():
        alike = [each for each in lessons.earlier(key) if settings.trigger_of(each) == settings.trigger_of(key)]
        alpha = project.experiments[key].alpha
        findings[key].extend(assumptions.trigger_mean_zero(own, [tests[each] for each in alike], alpha))

    for key, results in _segment_results(project).items():
        findings[key].extend(segment_effects(results, project.experiments[key].alpha))

    for key, found in findings.items():
        yield from (vars(finding) | {"experiment_id": key} for finding in found)


def _of_look(project: Project, lessons: ProjectLessons, look: Look) -> Iterator[Finding]:
    experiment = project.experiments[look.experiment_id]
    settings = project.settings_of(experiment)
    yield from validity.of_look(experiment, look)
    yield from ids.ids_in_two_arms(look)
    yield from ids.link_balance(look)
    yield from balance.segment_sample_ratio(look)
    yield from data_quality.window_reached(settings, experiment, look)
    yield from data_quality.dominant_unit(settings, experiment, look)
    yield from data_quality.null_values(settings, experiment, look)
    yield from data_quality.unmatched_facts(settings, experiment, look)
    yield data_quality.too_few_units(settings, look)
    yield from data_quality.too_few_conversions(settings, experiment, look)
    yield from data_quality.label_limits(settings, look)

    if (control := match_label(experiment.control, look.counts())) is not None:
        yield from balance.covariate_balance(look, control)
        yield from _planned_units(project, look, control)
        yield from assumptions.decompositions(settings, experiment, look)
        if "in_experiment" in experiment.methods:
            yield from assumptions.in_experiment_balance(look, control, lessons.choices(experiment.id))
        if trigger := settings.trigger_of(experiment.id):
            yield assumptions.trigger_counts(look, trigger, control)


def _planned_units(project: Project, look: Look, control: str) -> Iterator[Finding]:
    settings, experiment = project.settings, project.experiments[look.experiment_id]
    counts, day, end = look.counts(), project.latest[experiment.id].day, planned_end(settings, experiment)
    last_entry = experiment.enrolment_end_date or end
    if treated := [count for arm, count in counts.items() if arm != control]:
        yield from planned_units(
            rule_for(settings.inference, experiment, has_end=end is not None, is_end=False),
            counts[control] + sum(treated) / len(treated),
            arrivals_of(look, day) if settings.dated else Unavailable(),
            0 if has_ended(settings, experiment, day) else last_entry and max(last_entry - day, 0),
            settings.randomised,
        )


def _segment_results(project: Project) -> dict[str, list[SegmentResult]]:
    columns = ", ".join(field.name for field in fields(SegmentResult))
    tested = f"is_headline and not ({ALL_UNITS}) and p_value is not null and verdict != 'invalid'"
    found = defaultdict(list)
    for experiment_id, *values in project.read("results", f"experiment_id, {columns}", tested):
        found[experiment_id].append(SegmentResult(*values))
    return found
