"""What the rows mean, in plain words. Everything here is text; the templates escape it."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

from tightlift.catalogue.layout import ALL
from tightlift.report.experiments import Experiment
from tightlift.report.formats import amount, counted, day, lift, percent, series, share, short, whole
from tightlift.report.glossary import check_title
from tightlift.report.reading import Row

# Each tone has its own sign and words, so that colour is never the only cue.
BADGES = {
    "better": ("✓", "Better"),
    "worse": ("✕", "Worse"),
    "mixed": ("±", "Mixed"),
    "inconclusive": ("?", "Unclear"),
    "invalid": ("!", "Do not trust"),
    "missing": ("–", "No estimate"),
    "waiting": ("…", "No results"),
}


@dataclass(frozen=True)
class Verdict:
    tone: str
    headline: str
    details: list[str] = field(default_factory=list)


def verdict(experiment: Experiment) -> Verdict:
    if experiment.is_invalid:
        return _invalid(experiment)
    if experiment.summary["status"] == "no results":
        return _waiting(experiment)
    lead, worse, better = experiment.lead, experiment.others("worse"), experiment.others("better")
    gains = [f"Besides that, {_changes(experiment, better)} got better."] if better else []
    if lead is None or lead["effect"] is None:
        headline = f"There is no estimate for {short(experiment.summary['primary_metric'])}."
        return Verdict("missing", headline, [*([lead["note"]] if lead and lead["note"] else []), *gains])
    is_mixed = lead["verdict"] == "better" and any(row["variant"] == lead["variant"] for row in worse)
    details = [*_range(experiment, lead), *row_notes(lead), *gains, *_outlook(experiment, lead)]
    return Verdict("mixed" if is_mixed else lead["verdict"], _headline(experiment, lead), details)


def harm(experiment: Experiment, most: int = 4) -> str:
    """Shown wherever the headline is. Beyond `most`, the smaller changes are only counted."""
    lead, worse = experiment.lead, experiment.others("worse")
    if experiment.is_invalid or not worse:
        return ""
    opening = "Also," if lead and lead["verdict"] == "worse" else "But"
    return f"{opening} {_changes(experiment, worse, most)} got worse."


def row_tone(row: Row) -> str:
    return "missing" if row["effect"] is None else row["verdict"]


def change(row: Row) -> str:
    """The lift, or where there is none, the effect in the metric's own units."""
    return amount(row["effect"], "+") if row["lift"] is None else lift(row["lift"])


def interval(row: Row) -> str:
    if row["lift"] is not None:
        return "" if row["lift_low"] is None else f"{lift(row['lift_low'])} to {lift(row['lift_high'])}"
    if row["effect_low"] is None:
        return ""
    return f"{amount(row['effect_low'], '+')} to {amount(row['effect_high'], '+')}"


def row_facts(experiment: Experiment, row: Row) -> list[str]:
    found = [f"“{row['variant']}”"] if experiment.has_several_arms else []
    if row["segment"] == ALL and row["metric"] == experiment.summary["primary_metric"]:
        found.append("primary metric")
    if row["mean_control"] is not None and row["mean_treatment"] is not None:
        found.append(f"{amount(row['mean_control'])} → {amount(row['mean_treatment'])}")
    return [*found, "lower is better"] if row["better"] == "lower" else found


def tally(rows: list[Row]) -> str:
    """What is behind a fold."""
    counts = Counter(map(row_tone, rows))
    parts = [f"{counts[tone]} {words.lower()}" for tone, (_, words) in BADGES.items() if counts[tone]]
    return f"{len(rows)} more: {', '.join(parts)}"


def row_notes(row: Row) -> list[str]:
    """Why a value is missing, what it assumes, and why a verdict may seem at odds with its interval."""
    notes = [row["note"]] if row["note"] else []
    if row["assumption"]:
        notes.append(f"Assumes: {row['assumption']}")
    if row["lift"] is None and row["effect"] is not None:
        notes.append("The change is given in the metric's own units.")
    if row["lift_low"] is None:
        return notes
    spans_zero = row["lift_low"] <= 0 <= row["lift_high"]
    if row["verdict"] == "inconclusive" and not spans_zero:
        notes.append("The range misses zero, but too narrowly to rule out luck.")
    elif row["verdict"] != "inconclusive" and spans_zero:
        notes.append("A close call: the change is clear in the metric's own units, though not as a percentage.")
    return notes


def facts(experiment: Experiment) -> list[str]:
    summary = experiment.summary
    start, latest = summary["start_date"], summary["as_of"]
    if summary["status"] == "no results":
        return [f"Start date {day(start)}"] if start else []
    if summary["status"] == "undated":
        when = "One look, no dates"
    elif summary["status"] == "running":
        when = f"Running since {day(start)}"
    else:
        when = f"Ended {day(min(summary['end_date'] or latest, latest))}"
    arms = [f"{summary['treatment_arms'] + 1} arms"] if experiment.has_several_arms else []
    return [when, counted(summary["units"], "unit"), *arms]


def trust(experiment: Experiment) -> str:
    failed, warnings = experiment.summary["failed_checks"], experiment.summary["warnings"]
    if failed:
        return f"{counted(failed, 'check')} failed"
    if warnings:
        return counted(warnings, "warning")
    return "All checks passed" if experiment.checks else "Not checked"


def check_heading(check: Row) -> str:
    outcome = {"fail": "✕ Failed", "warn": "! Warning", "pass": "✓ Passed"}[check["status"]]
    subject = "" if check["subject"] == ALL else f" ({short(check['subject'])})"
    return f"{outcome}: {check_title(check['check_name']).lower()}{subject}."


def gain(experiment: Experiment) -> str:
    row = experiment.headline_method
    if row is None or row["variance_reduction"] is None:
        return "No gain can be measured for the primary metric."
    if row["method"] == "difference":
        return "The verdict uses the plain comparison of the arms."
    if row["variance_reduction"] < 0.005:
        return f"The verdict uses {row['method']}, which gained nothing over a plain comparison here."
    sentence = f"The verdict uses {row['method']}, which removed {share(row['variance_reduction'])} of the noise"
    if row["days_saved"] is None or row["days_saved"] < 1:
        return f"{sentence}."
    goal = "match its precision" if row["target_lift"] is None else f"find a {percent(row['target_lift'])} change"
    return f"{sentence}. A plain comparison would take {counted(row['days_saved'], 'day')} longer to {goal}."


def confidence(experiment: Experiment) -> str:
    return f"{100 * (1 - experiment.summary['alpha']):g}%"


def _invalid(experiment: Experiment) -> Verdict:
    titles = list(dict.fromkeys(check_title(row["check_name"]).lower() for row in experiment.checks_that("fail")))
    headline = f"Failed {'checks' if len(titles) > 1 else 'a check'}{': ' + series(titles) if titles else ''}."
    advice = "Do not decide on this experiment. Its estimates could mislead, so this report leaves them out."
    return Verdict("invalid", headline, details=[advice])


def _waiting(experiment: Experiment) -> Verdict:
    primary = experiment.summary["primary_metric"]
    plans = [row for row in experiment.plans if row["metric"] == primary and row["units_needed"] is not None]
    if not plans:
        return Verdict("waiting", "No units have been counted yet.")
    # A method is done when its slowest arm is.
    slowest = {row["method"]: row for row in sorted(plans, key=lambda row: row["units_needed"])}
    best = min(slowest.values(), key=lambda row: row["units_needed"])
    days = "" if best["further_days"] is None else f" and {counted(best['further_days'], 'day')} from launch"
    plan = (
        f"Finding a {percent(best['target_lift'])} change in {short(primary)} should take about "
        f"{whole(best['units_needed'])} units{days}, with the most sensitive method ({best['method']})."
    )
    return Verdict("waiting", "No units have been counted yet.", details=[plan])


def _headline(experiment: Experiment, lead: Row) -> str:
    metric, arm = short(lead["metric"]), f"“{short(lead['variant'])}”"
    if lead["verdict"] == "inconclusive":
        so_far = " so far" if experiment.summary["status"] == "running" else ""
        if experiment.has_several_arms and all(row["verdict"] == "inconclusive" for row in experiment.primaries):
            return f"No arm has clearly changed {metric}{so_far}."
        return f"{arm} has not clearly changed {metric}{so_far}."
    size = amount(abs(lead["effect"])) if lead["lift"] is None else percent(abs(lead["lift"]))
    direction = "raised" if lead["effect"] > 0 else "lowered"
    goal = ", where lower is better" if lead["better"] == "lower" else ""
    return f"{arm} {direction} {metric} by {size}{goal}."


def _range(experiment: Experiment, lead: Row) -> list[str]:
    if not (ends := interval(lead)):
        return []
    return [
        f"Against “{short(experiment.summary['control'])}”, the true change for “{short(lead['variant'])}” "
        f"is likely to be {ends} ({confidence(experiment)} confidence)."
    ]


def _changes(experiment: Experiment, rows: list[Row], most: int = 4) -> str:
    def arm(row: Row) -> str:
        return f" in “{short(row['variant'])}”" if experiment.has_several_arms else ""

    return series([f"{short(row['metric'])}{arm(row)} ({change(row)})" for row in rows], most)


def _outlook(experiment: Experiment, lead: Row) -> list[str]:
    """Whether waiting would help."""
    if experiment.summary["status"] != "running":
        return []
    sentences = []
    if experiment.summary["inference"] == "fixed":
        sentences.append("It is still running: this verdict holds only on the one day chosen in advance.")
    plan = experiment.headline_method
    if lead["verdict"] == "inconclusive" and plan and plan["further_days"] is not None:
        target = f"a {percent(plan['target_lift'])} change"
        if plan["further_days"]:
            sentences.append(f"Finding {target} should take about {counted(plan['further_days'], 'more day')}.")
        else:
            sentences.append(f"It has run long enough that {target} would probably have shown.")
    return sentences
