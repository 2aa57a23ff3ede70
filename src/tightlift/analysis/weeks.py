"""When a win may be confirmed. People behave differently on different days, so part of a week can mislead."""

from __future__ import annotations

from tightlift.analysis.stopping import inference_of
from tightlift.config.experiments import Experiment
from tightlift.config.settings import Settings
from tightlift.history.look import Look

# First days with under this share of the busiest day's new units are a trial run, and do not begin the first week.
TRIAL_SHARE = 0.05


def days_running(look: Look) -> int:
    """The days from the launch to the look, both included."""
    arrivals = look.arrivals
    least = TRIAL_SHARE * max(arrivals.values(), default=0)
    return look.number - min((day for day, units in arrivals.items() if units >= least), default=look.number) + 1


def confirming_day(settings: Settings, experiment: Experiment, day: int, running: int) -> int:
    """The first day from this one on which a win can be confirmed. `running` is this day's `days_running`."""
    if not settings.dated:
        return day
    end, week_ends = experiment.end_date, day + -running % settings.decide_every_days
    if end is None:
        return week_ends
    # Fixed-horizon inference spends all its alpha on the last day.
    return end if inference_of(settings, experiment) == "fixed" else min(week_ends, end)
