"""The planning row of a whole decision, under the experiment's own kind of inference."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from tightlift.analysis.plans import Outlook
from tightlift.analysis.roles import group_of, margin_of, role_of, sharing
from tightlift.analysis.stopping import has_ended, inference_of, planned_end, rule_for
from tightlift.config.experiments import Experiment
from tightlift.config.settings import Settings
from tightlift.errors import Unavailable, attempt
from tightlift.planning.decision import Hurdle, Precision, power_of_each
from tightlift.stats.spending import Rule

KEY = {"metric": "(decision)", "method": "(headline)"}
NO_DETECTABLE_LIFT = "Detectable lifts are in the metrics' own rows."
SET_THE_END = "This holds if end_date is set, before launch, to the day by which these units have come."
ENDS_TOO_SOON = "end_date comes before these units do, but moving it after seeing results voids the test at the end."
ENROLS_TOO_FEW = "enrolment_end_date comes before these units do."

Precisions = Mapping[str, Precision | Unavailable]  # by metric


def decision_plan(
    settings: Settings, outlook: Outlook, precisions: Precisions, arms: int, last_look_day: int | None
) -> dict[str, Any]:
    """`arms` counts the treatments. There is no `last_look_day` before launch."""
    experiment, end = outlook.experiment, planned_end(settings, outlook.experiment)
    row: dict[str, Any] = dict(KEY)
    # Before launch the plan is what end_date is chosen by, so the test is planned as if it had one.
    is_before_launch = last_look_day is None and settings.dated
    rule = rule_for(
        settings.inference if is_before_launch else inference_of(settings, experiment), experiment, is_end=True
    )
    sizes = attempt(_sizes, settings, experiment, rule, precisions, arms)
    if isinstance(sizes, Unavailable):
        return row | {"note": f"No plan: {sizes}."}

    slowest = max(sizes, key=sizes.__getitem__)
    units, days = outlook.whole_units(sizes[slowest]), attempt(outlook.further_days, sizes[slowest])
    notes = [f"The {role_of(experiment, slowest)} {settings.metrics[slowest].label or slowest} needs the most units."]
    if isinstance(days, Unavailable):
        notes.append(f"Days are not forecast: {days}.")
    else:
        row |= dict.fromkeys(["further_days", "seq_further_days"], days)
    if not rule.is_sequential and is_before_launch:
        notes.append(SET_THE_END)
    elif last_look_day is not None and isinstance(days, int) and not has_ended(settings, experiment, last_look_day):
        if days and (last_entry := experiment.enrolment_end_date) is not None:
            notes += [ENROLS_TOO_FEW] if last_look_day + days > last_entry else []
        elif not rule.is_sequential and end is not None and last_look_day + days > end:
            notes.append(ENDS_TOO_SOON)
    return row | {"units_needed": units, "seq_units_needed": units, "note": " ".join([*notes, NO_DETECTABLE_LIFT])}


def _sizes(
    settings: Settings, experiment: Experiment, rule: Rule, precisions: Precisions, arms: int
) -> dict[str, float]:
    """The units that each goal, and each guardrail with a margin, needs."""
    if experiment.target_lift is None:
        raise Unavailable("there is no target_lift")

    def precision(name: str) -> Precision:
        if isinstance(found := precisions[name], Unavailable):
            raise Unavailable(f"for {name}, {found}")
        return found

    goals = [name for name in experiment.metrics if role_of(experiment, name) == "goal"]
    if not goals:
        raise Unavailable("the experiment has no goal")
    family = sum(group_of(experiment, name) == group_of(experiment, goals[0]) for name in experiment.metrics)
    tests = sharing(settings.correction, family * arms)
    hurdles = {name: Hurdle(precision(name), experiment.target_lift, rule, tests) for name in goals}
    for name in experiment.guardrails:
        metric = settings.metrics[name]
        if (margin := margin_of(experiment, metric)) is not None:
            harm = -margin if metric.better == "higher" else margin
            hurdles[name] = Hurdle.of_guardrail(precision(name), harm, rule, sharing(settings.correction, arms))
    power = power_of_each(guardrails=len(hurdles) - len(goals))
    return {name: hurdle.size(power) for name, hurdle in hurdles.items()}
