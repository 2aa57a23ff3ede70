"""Dates and times as people type them."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from datetime import UTC, date, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from tightlift.config.clock import DAY, IN_UTC, MINUTE, Clock, instant_in
from tightlift.config.days import day_number

DATE = r"\d{4}(?:-\d{1,2}-|/\d{1,2}/|\.\d{1,2}\.)\d{1,2}"
TIME = r"(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))?(?:\s*([ap])\.?m\b\.?)?"
OFFSET = r"(?:utc|gmt)?\s*([+-])(\d{1,2})(?::?(\d\d))?"
# The staging model spells a cell this way if it is already a time. It adds UTC if the column's type has a zone.
ENGINE_TIME = re.compile(r"micros (-?\d+)( UTC)?")


@dataclass(frozen=True)
class Moment:
    zone: tzinfo
    day: int
    into_day: int = 0
    unread: str | None = None  # Text after the date that could not be read is ignored, with a warning.

    @property
    def start(self) -> int:
        return instant_in(self.zone, self.day * DAY + self.into_day)

    @property
    def end(self) -> int:
        """As an end, a bare date, its midnight and its last minute all mean the whole of that day."""
        return self.start if 0 < self.into_day < DAY - MINUTE else instant_in(self.zone, (self.day + 1) * DAY)


def as_typed(cell: str, clock: Clock = IN_UTC) -> str:
    found = ENGINE_TIME.fullmatch(cell)
    return (clock if found[2] else IN_UTC).text(int(found[1])) if found else cell


def read_moment(cell: str, clock: Clock = IN_UTC) -> Moment:
    """A time with no zone of its own is on the project's clock."""
    found = re.fullmatch(rf"({DATE})(?:(?:\s+|T)({TIME}(.*)))?", as_typed(cell, clock), re.IGNORECASE)
    if not found:
        raise ValueError("write the year first, as in 2026-03-04")
    try:
        day = date(*map(int, re.split(r"\D", found[1])))
    except ValueError:
        raise ValueError("there is no such day") from None
    midnight = Moment(clock.zone, day_number(day))
    if found[2] is None:
        return midnight

    hour, minute, second, half, rest = int(found[3]), int(found[4]), float(found[5] or 0), found[6], found[7].strip()
    hour = hour % 12 + 12 * (half.lower() == "p") if half and hour <= 12 else hour
    into_day = (hour * 60 + minute) * MINUTE + round(second * 1e6)
    if minute >= 60 or into_day > DAY:
        return replace(midnight, unread=found[2])
    if (zone := _zone(rest) if rest else clock.zone) is None:
        return replace(midnight, into_day=into_day, unread=rest)
    return replace(midnight, zone=zone, into_day=into_day)


def _zone(typed: str) -> tzinfo | None:
    if typed.lower() in ("z", "utc", "gmt"):
        return UTC
    try:
        if found := re.fullmatch(OFFSET, typed, re.IGNORECASE):
            offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
            return timezone(offset if found[1] == "+" else -offset)
        return ZoneInfo(typed)
    except (ValueError, OSError, ZoneInfoNotFoundError):
        return None
