"""What happened to an experiment after its launch: a second launch, a rollout, or an end date that moved."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import pairwise

from tightlift.checks.finding import Bias, Finding
from tightlift.config.days import day_text
from tightlift.config.experiments import Experiment
from tightlift.config.settings import Settings

# A key is taken to have been used again after this many days with no exposure.
RELAUNCH_GAP = 14
# With a smaller share of the exposures on either side of the gap, they are a trial run or stragglers.
LEAST_SHARE = 0.05
# The gap must be long enough to have had this many exposures at the earlier rate, or it may be chance.
FEWEST_MISSED = 20


def relaunch_gap(settings: Settings, experiment: Experiment) -> int:
    """An experiment with no end_date has also ended once it has gone idle, which may be sooner."""
    return RELAUNCH_GAP if experiment.end_date else min(RELAUNCH_GAP, settings.idle_days + 1)


def relaunch(entries_by_day: Mapping[int, float], gap: int = RELAUNCH_GAP) -> Iterator[Finding]:
    """The last long gap in an experiment's exposures, or in its new units."""
    days, total = sorted(day for day, count in entries_by_day.items() if count), sum(entries_by_day.values())
    for last, resumed in reversed([pair for pair in pairwise(days) if pair[1] - pair[0] > gap]):
        before = sum(entries_by_day[day] for day in days if day <= last)
        missed = before / (last - days[0] + 1) * (resumed - last - 1)
        if min(before, total - before) >= LEAST_SHARE * total and missed >= FEWEST_MISSED:
            message = (
                f"Nobody entered between {day_text(last)} and {day_text(resumed)}, so this id may have been used for "
                f"two tests, which are pooled. To see the second, set start_date to {day_text(resumed)}; to see the "
                f"first, set end_date to {day_text(resumed - 1)} or sooner."
            )
            bias = Bias(from_day=resumed, can_fake_harm=True)
            yield Finding("relaunch", "warn", message, resumed - last - 1, bias=bias)
            return


def rolled_out(experiment: Experiment) -> Iterator[Finding]:
    if rollout := experiment.rollout:
        last_day = day_text(rollout.day - 1)
        message = (
            f"'{rollout.arm}' was rolled out to everyone from {day_text(rollout.day)}, so the results are those of "
            f"{last_day}. Set end_date to that day to stop reading its events."
        )
        yield Finding("rolled_out", "warn", message, is_in_reason=True)


def end_date_moved(settings: Settings, experiment: Experiment) -> Iterator[Finding]:
    if experiment.has_moved_end and settings.inference != "sequential":
        message = (
            "end_date was set or moved after results were stored, so the sequential bound decides: the tighter final "
            f"test of {settings.inference} inference holds only for a date that was chosen in advance."
        )
        yield Finding("end_date_moved", "warn", message, is_in_reason=True)
