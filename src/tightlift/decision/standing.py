"""Where an experiment stands at each look: that look's evidence, and the evidence on which a win is judged."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from tightlift.analysis.weeks import confirming_day
from tightlift.checks.finding import Finding, gravest
from tightlift.config.days import day_text
from tightlift.config.experiments import Experiment
from tightlift.config.settings import Settings
from tightlift.decision.evidence import Evidence


@dataclass(frozen=True)
class Standing:
    tonight: Evidence
    confirming: Evidence | None  # This is the last look so far at which a win could be confirmed.
    next_confirming_day: int
    findings: Sequence[Finding]  # These are in force at this look.
    has_ended: bool


def standings(
    settings: Settings,
    experiment: Experiment,
    looks: Iterable[Evidence],
    of_inputs: Sequence[Finding] = (),
    ended_on: int | None = None,
) -> Iterator[Standing]:
    """`looks` are in order. `of_inputs` are today's findings that are of no one look."""
    confirming = None
    for tonight in looks:
        if confirming_day(settings, experiment, tonight.day, tonight.days_running) == tonight.day:
            confirming = tonight
        findings = [
            *(finding for finding in of_inputs if tonight.day >= ((finding.bias and finding.bias.from_day) or 0)),
            *tonight.findings,
            *(_carried_over(confirming) if confirming and confirming is not tonight else ()),
        ]
        next_day = confirming_day(settings, experiment, tonight.day + 1, tonight.days_running + 1)
        has_ended = tonight.day in (ended_on, experiment.end_date)
        yield Standing(tonight, confirming, next_day, gravest(findings), has_ended)


def _carried_over(confirming: Evidence) -> Iterator[Finding]:
    """What held a win stands as long as that win would, or each night would be one more chance to slip by."""
    for finding in confirming.findings:
        if finding.bias and finding.status == "warn":
            message = f"As of {day_text(confirming.day)}, when a win was last judged: {finding.message}"
            yield replace(finding, message=message)
