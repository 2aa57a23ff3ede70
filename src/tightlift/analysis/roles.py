"""What each metric is for in an experiment, and which metrics therefore share alpha."""

from __future__ import annotations

from typing import Literal

from tightlift.config.experiments import Experiment
from tightlift.config.metrics import Metric

Role = Literal["goal", "guardrail", "secondary"]


def has_roles(experiment: Experiment) -> bool:
    return bool(experiment.goals or experiment.guardrails)


def role_of(experiment: Experiment, metric: str) -> Role:
    if metric in experiment.guardrails:
        return "guardrail"
    return "goal" if metric in (experiment.goals or [experiment.primary_metric]) else "secondary"


def margin_of(experiment: Experiment, metric: Metric) -> float | None:
    return metric.margin if metric.name in experiment.guardrails else None


def group_of(experiment: Experiment, metric: str) -> str:
    """The metrics of one group are corrected together. All guardrails must pass, so each is a group alone."""
    if not has_roles(experiment):
        return ""
    role = role_of(experiment, metric)
    return f"{role} {metric}" if role == "guardrail" else role


def sharing(correction: str, tests: int) -> int:
    """Among how many tests alpha is divided, when only one of them has anything to find."""
    return 1 if correction == "none" else tests
