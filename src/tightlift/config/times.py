"""Dates and times as people type them. An instant is a number of microseconds since 1970 in UTC, as it is in SQL."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from tightlift.config.days import day_number

DAY = 86_400_000_000
MINUTE = 60_000_000
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)

DATE = r"\d{4}(?:-\d{1,2}-|/\d{1,2}/|\.\d{1,2}\.)\d{1,2}"
TIME = r"(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))?(?:\s*([ap])\.?m\b\.?)?"
OFFSET = r"(?:utc|gmt)?\s*([+-])(\d{1,2})(?::?(\d\d))?"
ENGINE_TIME = re.compile(r"micros (-?\d+)")  # The staging model spells a cell this way if it is already a time.


@dataclass(frozen=True)
class Moment:
    midnight: int  # This is when the typed day begins, in the typed zone.
    into_day: int = 0
    unread: str | None = None  # Text after the date that could not be read is ignored, with a warning.

    @property
    def start(self) -> int:
        return self.midnight + self.into_day

    @property
    def end(self) -> int:
        """As an end, a bare date, its midnight and its last minute all mean the whole of that day."""
        return self.start if 0 < self.into_day < DAY - MINUTE else self.midnight + DAY


def time_text(instant: int) -> str:
    typed = (EPOCH + timedelta(microseconds=instant)).replace(tzinfo=None).isoformat(" ")
    return typed.removesuffix(" 00:00:00") if instant % DAY == 0 else typed.removesuffix(":00")


def as_typed(cell: str) -> str:
    return time_text(int(found[1])) if (found := ENGINE_TIME.fullmatch(cell)) else cell


def read_moment(cell: str) -> Moment:
    found = re.fullmatch(rf"({DATE})(?:(?:\s+|T)({TIME}(.*)))?", as_typed(cell), re.IGNORECASE)
    if not found:
        raise ValueError("write the year first, as in 2026-03-04")
    try:
        day = date(*map(int, re.split(r"\D", found[1])))
    except ValueError:
        raise ValueError("there is no such day") from None
    midnight = day_number(day) * DAY
    if found[2] is None:
        return Moment(midnight)

    hour, minute, second, half, rest = int(found[3]), int(found[4]), float(found[5] or 0), found[6], found[7].strip()
    hour = hour % 12 + 12 * (half.lower() == "p") if half and hour <= 12 else hour
    into_day = (hour * 60 + minute) * MINUTE + round(second * 1e6)
    if minute >= 60 or into_day > DAY:
        return Moment(midnight, unread=found[2])
    if (zone := _zone(rest)) is None:
        return Moment(midnight, into_day, unread=rest)
    offset = zone.utcoffset(datetime(day.year, day.month, day.day, min(hour, 23), minute)) or timedelta()
    return Moment(midnight - offset // timedelta(microseconds=1), into_day)


def _zone(typed: str) -> tzinfo | None:
    if typed.lower() in ("", "z", "utc", "gmt"):
        return UTC
    try:
        if found := re.fullmatch(OFFSET, typed, re.IGNORECASE):
            offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
            return timezone(offset if found[1] == "+" else -offset)
        return ZoneInfo(typed)
    except (ValueError, OSError, ZoneInfoNotFoundError):
        return None
