"""What a metric's own definition keeps out of sight: the values above a cap, and a ratio's denominator."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from tightlift.analysis.outcomes import Outcome
from tightlift.analysis.trigger_rates import ALARM
from tightlift.catalogue.layout import UNCAPPED
from tightlift.checks.finding import Finding
from tightlift.checks.trial import FAINT_Z, SUSPECT, Trial, features, percent
from tightlift.errors import Unavailable, attempt
from tightlift.stats.intervals import fixed_multiplier, fixed_p_value

# Where a ratio's denominator moved in its favour, the numerator must be shown to have lost less than this share of the
# ratio's gain.
TOLERATED_SHARE = 1 / 4


def capped_excess(trial: Trial) -> Iterator[Finding]:
    """A win or a safe guardrail is doubted while the part that the cap cuts off moves the wrong way."""
    for outcome in (each for each in trial.outcomes if each.is_win or each.status == "safe"):
        metric = trial.settings.metrics[outcome.metric]
        capped = [part.name for part in metric.parts]
        uncapped = [part.companions.get(UNCAPPED, part.name) for part in trial.settings.unit_metrics(metric)]
        if capped == uncapped or not metric.is_from_moments:
            continue
        subject, companions = trial.subject(metric.name), [name for name in uncapped if name not in capped]
        if isinstance(means := attempt(trial.means, metric, [*capped, *companions], companions[0]), Unavailable):
            message = (
                f"capped_excess could not be checked for {metric.name}: this look was stored without uncapped totals."
            )
            yield Finding("capped_excess", "warn", message, subject=subject, is_in_reason=True)
            continue
        with suppress(Unavailable):
            below, good = means.effect(features(capped)), 1 if outcome.is_rise_good else -1
            excess = means.effect(features(uncapped)) - below
            z = means.z(excess)
            # A guardrail looks safe soonest when the part below the cap gains, and then the excess should gain too.
            if not outcome.is_win and good * below.value > 0 > good * z:
                z = means.z(means.beyond(excess, below))
            whole = f"With no cap, the lift of {metric.name} is {percent(means.lift(features(uncapped)).value)}."
            if good * z < -FAINT_Z:
                message = (
                    f"{whole} The part above the cap moves the wrong way, so the cap may hide a harm. "
                    "Look at the largest units of each arm."
                )
                bias = trial.bias_of(metric.name, can_hide_harm=True)
                yield Finding("capped_excess", "warn", message, fixed_p_value(z), subject, bias)
            else:
                yield Finding(
                    "capped_excess", "pass", f"{whole} The cap hides no clear harm.", fixed_p_value(z), subject
                )


def ratio_denominator(trial: Trial) -> Iterator[Finding]:
    for outcome in trial.outcomes:
        if outcome.role != "secondary" and len(trial.settings.metrics[outcome.metric].parts) > 1:
            with suppress(Unavailable):
                yield _of_ratio(trial, outcome)


def _of_ratio(trial: Trial, outcome: Outcome) -> Finding:
    """An average order rises when the small orders are lost, though revenue falls."""
    metric, subject = trial.settings.metrics[outcome.metric], trial.subject(outcome.metric)
    numerator, denominator = names = [part.name for part in metric.parts]
    means, good = trial.means(metric, names, stored_with=metric.name), 1 if outcome.is_rise_good else -1
    above, below = (means.lift(features([name])) for name in names)
    p_value = fixed_p_value(means.z(below))
    lifts = f"{denominator} moved by {percent(below.value)}, and {numerator} by {percent(above.value)}."

    is_flattered = good * means.z(below) < -FAINT_Z
    tolerated = replace(above, value=above.value + good * TOLERATED_SHARE * abs(outcome.lift or 0))
    may_have_lost = good * means.z(tolerated) < fixed_multiplier(SUSPECT)
    is_vouched_for = any(other.metric == numerator and other.status == "safe" for other in trial.outcomes)
    if outcome.is_win and not is_vouched_for and (good * means.z(above) < -FAINT_Z or (is_flattered and may_have_lost)):
        message = (
            f"{metric.name} may be better only because its denominator changed: {lifts} Look at what was lost or "
            f"added, or make {numerator} a guardrail with a margin."
        )
        return Finding("ratio_denominator", "warn", message, p_value, subject, trial.bias_of(metric.name))
    if p_value < ALARM:
        message = f"The denominator of {metric.name} differs between the arms: {lifts}"
        return Finding("ratio_denominator", "pass", message, p_value, subject, is_in_reason=outcome.is_win)
    return Finding(
        "ratio_denominator", "pass", f"The denominator of {metric.name} is alike in the arms.", p_value, subject
    )
