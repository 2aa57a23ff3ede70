"""Whether units were split between the arms as planned, steadily, and for good. Each of these checks can fail."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from tightlift.analysis.trigger_rates import ALARM
from tightlift.catalogue.layout import ALL
from tightlift.checks.finding import Finding
from tightlift.config.allocation import Period, as_cell
from tightlift.config.days import day_text
from tightlift.config.experiments import Experiment
from tightlift.config.labels import listing, match_label
from tightlift.history.look import Look, Slice
from tightlift.history.schedule import ONLY_LOOK
from tightlift.stats.hypothesis_tests import sample_ratio_p_value
from tightlift.stats.moments import Array
from tightlift.stats.splits import (
    likely_percentages,
    oddest_days,
    sequential_ratio_p_value,
    steady_runs,
    unlike_p_values,
)

# The chance that a sound experiment fails sample_ratio on any night of its life is at most this.
RATIO_LEVEL = 0.002
# Units that leave one arm faster than another fail the experiment beyond this gap in rates. They also fail it if they
# would move the effect by this many standard errors, were they one standard deviation from the mean.
LARGEST_GAP, LARGEST_SHIFT = 0.01, 0.5


def sample_ratio(experiment: Experiment, look: Look) -> Iterator[Finding]:
    if look.period_starts != experiment.period_starts(look.number):
        message = "This look was stored with other periods than the allocation's, so its split cannot be tested."
        yield Finding("sample_ratio", "warn", message)
        return
    for where in look.by_period():
        period = experiment.allocation[where.period - 1] if experiment.allocation else None
        subject = ALL
        if look.period_starts:
            subject = (
                f"from {experiment.clock.text(period.starts_at)}" if period and period.starts_at else "first period"
            )
        yield _ratio_in_period(look, look.counts(where), period, subject)


def ratio_p_value(counts: Mapping[str, float], planned: Mapping[str, float]) -> float:
    return sample_ratio_p_value([counts.get(arm, 0) for arm in planned], list(planned.values()))


def _ratio_in_period(look: Look, counts: Mapping[str, float], period: Period | None, subject: str) -> Finding:
    planned = dict.fromkeys(counts, 1.0) if period is None else period.weights_of(counts)
    if counts.keys() - planned.keys():
        advice = "Make the labels agree" + (", and check when the period began." if look.period_starts else ".")
        message = f"The allocation names {listing(planned, 50)}, but the data has {listing(counts, 50)}. {advice}"
        return Finding("sample_ratio", "fail", message, 0, subject)

    p_value = ratio_p_value(counts, planned)
    sizes = ", ".join(f"{arm} {counts.get(arm, 0):,.0f}" for arm in planned)
    if p_value >= ALARM:
        split = "an equal split" if period is None else "the allocation"
        return Finding("sample_ratio", "pass", f"The arms ({sizes}) agree with {split}.", p_value, subject)
    if period is None:
        message = (
            f"The arms ({sizes}) are not of equal size. If that was planned, give the experiment an `allocation`; "
            "if not, units are being lost."
        )
        return Finding("sample_ratio", "warn", message, p_value, subject)

    shares = ", ".join(f"{weight / sum(planned.values()):.1%}" for weight in planned.values())
    mismatch = f"The arms ({sizes}) do not match the allocation ({shares})."
    nightly = sequential_ratio_p_value([counts.get(arm, 0) for arm in planned], list(planned.values()))
    if look.number == ONLY_LOOK or nightly * (1 + len(look.period_starts)) < RATIO_LEVEL:
        message = f"{mismatch} Units are being lost or misassigned: find where before you use any result."
        return Finding("sample_ratio", "fail", message, p_value, subject)
    message = f"{mismatch} Over many nights chance alone can do this, but look for lost units before you decide."
    return Finding("sample_ratio", "warn", message, p_value, subject)


def allocation_change(experiment: Experiment, look: Look) -> Iterator[Finding]:
    """Units that enter later have had less time, so arms that filled at different times differ without any effect."""
    if look.number == ONLY_LOOK:
        return
    arms = sorted(look.counts(), key=lambda arm: arm != match_label(experiment.control, look.counts()))
    tables = {where.period: found for where in look.by_period() if (found := _entries_by_day(look, where, arms))}
    p_values = {period: oddest_days(table)[0] * len(tables) for period, (_, table) in tables.items()}
    p_value = min([1.0, *p_values.values()])
    if p_value >= ALARM:
        within = " within each period" if look.period_starts else ""
        yield Finding("allocation_change", "pass", f"The split is steady from day to day{within}.", p_value)
        return

    periods: list[Period] = []
    days_of_change = []
    for number, starts_at in enumerate([None, *look.period_starts], 1):
        is_changed = p_values.get(number, 1) < ALARM
        declared = next((each for each in experiment.allocation if each.starts_at == starts_at), None)
        if declared and not is_changed:
            periods.append(declared)
        elif number in tables:
            days, table = tables[number]
            for run in steady_runs(table, ALARM) if is_changed else [range(len(days))]:
                weights = zip(arms, likely_percentages(table[run].sum(axis=0)).round(4), strict=True)
                start = experiment.clock.midnight(days[run.start]) if run.start else starts_at
                periods.append(Period({arm: weight for arm, weight in weights if weight}, start))
                days_of_change += [days[run.start]] if run.start else []

    # The test runs every night, so night n may spend only 1/n of the level on failing the experiment.
    is_certain = p_value * sum(len(days) for days, _ in tables.values()) < ALARM
    message = (
        f"The split between the arms {'changed' if is_certain else 'may have changed'} on "
        f"{' and on '.join(map(day_text, days_of_change))}, which biases every result. If that was planned, set the "
        f"experiment's allocation to `{as_cell(periods, experiment.clock)}`, with the true shares if these are off, "
        "and with the time after the date if it changed during a day. If not, look for a fault in logging from "
        "that day."
    )
    yield Finding("allocation_change", "fail" if is_certain else "warn", message, p_value)


def _entries_by_day(look: Look, where: Slice, arms: list[str]) -> tuple[list[int], Array] | None:
    entered = {key: count for key, count in look.tallies("entered", where).items() if key.variant in arms}
    days = sorted({int(key.feature) for key in entered})
    row_of, table = {day: row for row, day in enumerate(days)}, np.zeros((len(days), len(arms)))
    for key, count in entered.items():
        table[row_of[int(key.feature)], arms.index(key.variant)] = count
    return (days, table) if days else None


def multiple_exposures(look: Look) -> Finding:
    in_two_arms = sum(look.tallies("crossed_units").values())
    in_clusters = sum(look.tallies("units_in_crossed_clusters").values())
    left_out = in_two_arms + in_clusters
    if not left_out:
        return Finding("multiple_exposures", "pass", "No unit was seen in two arms.", 0)
    share = left_out / (left_out + sum(look.tallies("arrivals").values()))
    seen = "they or their clusters were" if in_clusters else "they were"
    found = f"{left_out:,.0f} units ({share:.1%}) are left out, because {seen} seen in two arms."
    if rates := next(filter(None, (_uneven_losses(look, where) for where in look.by_period())), None):
        message = (
            f"{found} The arms lost them unevenly ({rates}), so those who remain are not alike. This happens when a "
            "change of split moves units that were already assigned. Set end_date to before the change, or launch "
            "again under a new id."
        )
        return Finding("multiple_exposures", "fail", message, left_out)
    message = f"{found} Above about 1% this can bias results: check that assignment is sticky."
    return Finding("multiple_exposures", "warn", message, left_out)


def _uneven_losses(look: Look, where: Slice) -> str | None:
    """The shares that left the best and the worst arm, if they differ enough to matter."""
    left, counts = {key.variant: count for key, count in look.tallies("left", where).items()}, look.counts(where)
    arms = sorted(left.keys() | counts.keys())
    if not left or len(arms) < 2:
        return None
    gone, stayed = (np.array([each.get(arm, 0) for arm in arms], dtype=float) for each in (left, counts))
    rates, entered = gone / (gone + stayed), gone + stayed
    ends = [int(rates.argmax()), int(rates.argmin())]
    gap = rates[ends[0]] - rates[ends[1]]
    matters = gap > LARGEST_GAP or gap / np.sqrt((1 / entered[ends]).sum()) > LARGEST_SHIFT
    # A tenth of the usual level allows for the test being run every night.
    if not matters or unlike_p_values(gone, entered) * len(look.periods) >= ALARM / 10:
        return None
    return ", ".join(f"{rates[end]:.1%} of '{arms[end]}'" for end in ends)
