"""When an experiment ends, and which test decides before then and at the end."""

from __future__ import annotations

from tightlift.config.experiments import Experiment
from tightlift.config.settings import Settings
from tightlift.stats.spending import Rule


def planned_end(settings: Settings, experiment: Experiment) -> int | None:
    """Without timestamps nothing can be cut off at end_date, so no look is the planned last one."""
    return experiment.end_date if settings.dated else None


def has_ended(settings: Settings, experiment: Experiment, last_look_day: int) -> bool:
    end = experiment.end_date
    return last_look_day < settings.today or (end is not None and end <= settings.today)


def status_of(settings: Settings, experiment: Experiment, last_look_day: int) -> str:
    if has_ended(settings, experiment, last_look_day):
        return "ended"
    return "measuring" if experiment.has_stopped_enrolling(last_look_day) else "running"


def rule_for(inference: str, experiment: Experiment, *, has_end: bool, is_end: bool) -> Rule:
    if inference == "hybrid" and has_end:
        return Rule(experiment.alpha, experiment.planned_units, is_sequential=not is_end, share=0.5)
    return Rule(experiment.alpha, experiment.planned_units, is_sequential=inference != "fixed")


def rule_on(settings: Settings, experiment: Experiment, day: int) -> Rule:
    end = planned_end(settings, experiment)
    return rule_for(settings.inference, experiment, has_end=end is not None, is_end=day == end)
