"""Metrics whose window no unit can have reached by the day of a look."""

from __future__ import annotations

from tightlift.config.days import day_text
from tightlift.config.experiments import Experiment
from tightlift.config.metrics import Metric
from tightlift.config.settings import Settings
from tightlift.errors import Unavailable
from tightlift.history.look import Look, Slice


def window_not_reached(settings: Settings, experiment: Experiment, metric: Metric, look: Look) -> Unavailable | None:
    first_day = min(look.arrivals, default=look.number)
    windows = [(part.name, part.window) for part in settings.unit_metrics(metric) if part.timed and part.window]
    # A unit counts once all its closed windows are over, so the longest is the one to wait for.
    for name, window in sorted(windows, key=lambda named: -(named[1].end_day or 0)):
        if window.closed_only:
            verb, days = "closes", window.end_day or 0
            has_units = bool(look.of_metric(metric.name).counts(Slice(metric.population)))
            is_reached = has_units or first_day + days < look.number
        else:
            verb, days = "opens", window.start_day
            is_reached = first_day + days < look.number + 1
        if is_reached:
            continue
        when = f"the window of {name} {verb} {days:g} days after a unit's exposure"
        if experiment.end_date is not None and (
            look.number >= experiment.end_date or first_day + days > experiment.end_date + 1
        ):
            return Unavailable(
                f"{when}, which is after end_date ({day_text(experiment.end_date)}) for every unit. Shorten the "
                "window, or, if the arms stayed as they were, give that date as enrolment_end_date and a later end_date"
            )
        return Unavailable(f"{when}, and no unit has been in the experiment for that long yet")
    return None
