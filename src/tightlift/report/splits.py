"""An experiment's planned splits, in words and as places on a time chart."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import timedelta

from tightlift.config.allocation import Period, read_periods
from tightlift.config.clock import DAY, EPOCH
from tightlift.report.formats import day, percent, short


@dataclass(frozen=True)
class Split:
    shares: str
    since: str | None = None  # The first split has no start.
    day: float | None = None  # This is the start on an axis of looks' day numbers.


def read_splits(allocation: str | None, zone: str = "UTC") -> list[Split]:
    """The cell's times are those that the clocks of `zone` show, and are kept as they are."""
    try:
        return [_split(period, zone) for period in read_periods(allocation)] if allocation else []
    except ValueError:
        return []  # The check of the experiments table says what is wrong with the cell.


def _split(period: Period, zone: str) -> Split:
    total = sum(period.weights.values())
    shares = ", ".join(
        f"{short(arm)} {percent(weight / total).replace('.0%', '%')}" for arm, weight in period.weights.items()
    )
    if period.starts_at is None:
        return Split(shares)
    start = EPOCH + timedelta(microseconds=period.starts_at)
    time = f", {start:%H:%M} {zone}" if period.starts_at % DAY else ""
    # A look stands for the end of its day, so a change at midnight falls on the look of the day before.
    return Split(shares, day(start) + time, period.starts_at / DAY - 1)
