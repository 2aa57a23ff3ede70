"""The one rule by which a finding bears on a decision: it counts for the arms and metrics that it can bias."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from tightlift.checks.finding import Bias, Finding
from tightlift.config.experiments import Experiment
from tightlift.config.labels import match_label
from tightlift.config.settings import Settings


def touches_arm(finding: Finding, experiment: Experiment, arm: str) -> bool:
    arms = finding.bias.arms if finding.bias else ()
    return not arms or arm in arms or match_label(experiment.control, arms) is not None


def failures(findings: Iterable[Finding], experiment: Experiment, arm: str) -> list[Finding]:
    return [finding for finding in findings if finding.status == "fail" and touches_arm(finding, experiment, arm)]


def is_waived(finding: Finding, experiment: Experiment) -> bool:
    return finding.status == "warn" and finding.check_name in experiment.waived


def can_bias(finding: Finding, settings: Settings, metrics: Collection[str]) -> bool:
    """Whether it is a warning that can bias any of these metrics, waived or not."""
    bias = finding.bias
    if finding.status != "warn" or bias is None:
        return False
    return not (bias.metrics or bias.facts) or any(_reaches(bias, settings, name) for name in metrics)


def can_bias_decision(finding: Finding, settings: Settings, experiment: Experiment) -> bool:
    return can_bias(finding, settings, [*experiment.deciding_goals, *experiment.guardrails])


def _reaches(bias: Bias, settings: Settings, name: str) -> bool:
    parts = settings.unit_metrics(settings.metrics[name])
    is_named = not {name, *(part.name for part in parts)}.isdisjoint(bias.metrics)
    return is_named or any(step.fact in bias.facts for part in parts for step in part.events)
