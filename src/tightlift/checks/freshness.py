"""Whether a fact has been loaded up to the day of the look. A guardrail with no rows shows no harm."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from itertools import groupby
from statistics import mean, median

from tightlift.analysis.trigger_rates import ALARM
from tightlift.checks.finding import Bias, Finding
from tightlift.config.days import day_text

# A table's habits are judged by this many days before those in doubt.
USUAL_DAYS = 28
# A last day is half loaded under this share of the rows of the quietest day before it, if that had this many.
PARTLY_LOADED, FEWEST_ROWS = 0.25, 100


def stale_source(fact: str, table: str, rows_by_day: Mapping[int, int], look_day: int) -> Iterator[Finding]:
    """There is no finding for a fact with no rows at all, which `unmatched_fact` reports."""
    days = [day for day, rows in rows_by_day.items() if rows and day <= look_day]
    if not days:
        return
    last = max(days)
    *earlier, on_last_day = usual = [
        rows_by_day.get(day, 0) for day in range(max(min(days), last - USUAL_DAYS), last + 1)
    ]
    name = fact if table == fact else f"{fact} ({table})"
    advice = (
        "The results lack those events, so a harm could be hidden. Load them or, if there are no more, set end_date."
    )
    if len(earlier) >= 7 and min(earlier) >= FEWEST_ROWS and on_last_day < PARTLY_LOADED * min(earlier):
        message = (
            f"{name} ends on {day_text(last)}, with {on_last_day:,} rows where each day before had at least "
            f"{min(earlier):,}. {advice}"
        )
        yield Finding("stale_source", "warn", message, look_day - last, fact, Bias(facts=(fact,), from_day=last))
    elif _is_unusual_gap(look_day - last, usual):
        message = f"{name} ends on {day_text(last)}, though this look is of {day_text(look_day)}. {advice}"
        yield Finding("stale_source", "warn", message, look_day - last, fact, Bias(facts=(fact,), from_day=last + 1))
    else:
        habit = "" if last == look_day else ", and such a gap is not unusual for it"
        yield Finding("stale_source", "pass", f"{name} has rows up to {day_text(last)}{habit}.", look_day - last, fact)


def _is_unusual_gap(empty_days: int, usual: list[int]) -> bool:
    """A gap is usual if the table has had one as long, as at weekends, or if its rows are few enough for chance."""
    gaps = [len(list(run)) for has_rows, run in groupby(usual, bool) if not has_rows]
    if empty_days <= max(gaps, default=0):
        return False
    return math.exp(-min(median(usual), mean(usual)) * (empty_days - max(gaps, default=0))) < ALARM
