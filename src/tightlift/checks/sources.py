"""What the source tables hold that no look could use."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from tightlift.checks.finding import MATERIAL_SHARE, Bias, Finding, or_pass
from tightlift.config.days import day_text
from tightlift.config.experiments import Experiment
from tightlift.config.labels import listing


class Unusable(NamedTuple):
    rows: int
    of_all: int

    @property
    def is_material(self) -> bool:
        return self.rows > MATERIAL_SHARE * self.of_all


def null_ids(exposures: Unusable, without_experiment: int, events: Mapping[str, Unusable]) -> list[Finding]:
    """One arm may be the one that logs badly. Exposures that name no experiment may be of any, so they hold none."""
    counts = {
        "assignments": (
            exposures.rows,
            "exposures have no unit (or a placeholder such as `undefined`), cluster, variant or timestamp",
            Bias() if exposures.is_material else None,
        ),
        "assignments.experiment": (without_experiment, "exposures in the whole table name no experiment", None),
    }
    for fact, unusable in events.items():
        bias = Bias(facts=(fact,)) if unusable.is_material else None
        counts[fact] = (unusable.rows, f"events in {fact} have no id or timestamp", bias)
    advice = "Mend the logging, or leave them out with `where` if they are meant to be."
    found = [
        Finding("null_ids", "warn", f"{count:,} {what}, and are left out. {advice}", count, subject, bias)
        for subject, (count, what, bias) in counts.items()
        if count
    ]
    return or_pass(found, "null_ids", "Every exposure and event has its ids.")


def exposure_dates(experiment: Experiment, exposures_by_day: Mapping[int, int]) -> Iterator[Finding]:
    if experiment.start_date is None and experiment.end_date is None and experiment.last_stray_day is None:
        return
    outside = {day: count for day, count in exposures_by_day.items() if count and not experiment.holds(day)}
    if not outside:
        yield Finding("exposure_dates", "pass", "Every exposure is within the experiment's dates.", 0)
        return
    message = (
        f"{sum(outside.values()):,} exposures, from {day_text(min(outside))} to {day_text(max(outside))}, are "
        + (
            "too long before the rest to be believed, and are left out. If they are real, set a start_date."
            if experiment.last_stray_day is not None and max(outside) <= experiment.last_stray_day
            else "outside the experiment's dates and are left out. If they are real, correct the dates."
        )
    )
    yield Finding("exposure_dates", "warn", message, sum(outside.values()))


def arm_spellings(spellings: Mapping[str, str]) -> Iterator[Finding]:
    if spellings:
        pairs = ", ".join(f"'{logged}' as '{arm}'" for logged, arm in spellings.items())
        message = f"Labels that differ only in letter case are read as one arm: {pairs}. Log each arm one way."
        yield Finding("arm_spellings", "warn", message, len(spellings))


def daily_fact(fact: str, is_daily: bool, is_declared: bool) -> Finding:
    """For a fact with a timestamp, which may be that of each event or only of its day."""
    if is_daily:
        message = f"{fact} is read as daily totals, so a unit's day of exposure counts in full as after it."
        because = " Its rows share a time of day; if they are single events, set `daily: false`."
    else:
        message = f"{fact} is read as single events, each at its own time."
        because = " If its rows are daily totals, set `daily: true`."
    return Finding("daily_fact", "pass", message + ("" if is_declared else because), subject=fact)


def no_units(logged_like: list[str]) -> Finding:
    hint = f" The assignments have {listing(logged_like)}: is the id mistyped?" if logged_like else ""
    message = f"No unit has been counted. That is expected before launch; otherwise check the id and dates.{hint}"
    return Finding("too_few_units", "warn", message, 0)
