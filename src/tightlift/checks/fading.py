"""Whether a win wears off as units stay longer. A total keeps an early gain long after it has turned into a loss."""

from __future__ import annotations

from collections.abc import Iterator

from tightlift.analysis.outcomes import Outcome
from tightlift.analysis.weeks import days_running
from tightlift.catalogue.layout import FADE_SPANS
from tightlift.checks.finding import Finding
from tightlift.checks.trial import FAINT_Z, Trial, features, percent
from tightlift.errors import Unavailable, attempt

# A fading win whose later lift is still unclear is held no longer than this.
MOST_DAYS_HELD = 28


def effect_fades(trial: Trial) -> Iterator[Finding]:
    for outcome in trial.wins:
        parts = trial.settings.unit_metrics(trial.settings.metrics[outcome.metric])
        if all(span in part.companions for part in parts for span in FADE_SPANS):
            yield _of_win(trial, outcome, [[part.companions[span] for part in parts] for span in FADE_SPANS])


def _of_win(trial: Trial, win: Outcome, names_by_span: list[list[str]]) -> Finding:
    subject, good = trial.subject(win.metric), 1 if win.is_rise_good else -1
    names = [name for span in names_by_span for name in span]
    if isinstance(means := attempt(trial.means, trial.settings.metrics[win.metric], names, names[0]), Unavailable):
        message = f"effect_fades could not be checked for {win.metric}: this look was stored without its totals by day."
        return Finding("effect_fades", "warn", message, subject=subject, is_in_reason=True)
    first, later, last = (attempt(means.lift, features(span)) for span in names_by_span)
    if isinstance(first, Unavailable) or isinstance(later, Unavailable):
        return Finding(
            "effect_fades", "pass", f"There is too little of {win.metric} after day 3 to compare.", None, subject
        )

    fall = -good * means.z(later - first)
    last_z = 0.0 if isinstance(last, Unavailable) else good * means.z(means.effect(features(names_by_span[-1])))
    lifts = (
        f"The lift of {win.metric} is {percent(first.value)} in a unit's first three days"
        + (" and " if isinstance(last, Unavailable) else ", ")
        + f"{percent(later.value)} from then on"
        + ("." if isinstance(last, Unavailable) else f", and {percent(last.value)} after its first week.")
    )
    is_over = days_running(trial.look) >= MOST_DAYS_HELD or trial.look.number == trial.experiment.end_date
    if last_z < -FAINT_Z:
        advice = "So the gain seems to turn into a loss, which would in time outweigh it."
    elif fall > FAINT_Z and last_z <= FAINT_Z and not is_over:
        advice = (
            "So it may be a novelty. Wait for the lift after the first week to show, unless you expect a one-off gain."
        )
    else:
        is_unproven = fall > FAINT_Z and last_z <= FAINT_Z
        message = lifts + (" Expect less than the overall lift." if is_unproven else "")
        return Finding("effect_fades", "pass", message, max(fall, 0), subject, is_in_reason=is_unproven)
    return Finding("effect_fades", "warn", f"{lifts} {advice}", max(fall, 0), subject, trial.bias_of(win.metric))
