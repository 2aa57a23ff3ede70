"""Where days begin. An instant is a number of microseconds since 1970 in UTC, as it is in SQL.

A wall time is the same kind of number for what a zone's clocks show, so whole days can be counted in it.
"""

from __future__ import annotations

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from zoneinfo import ZoneInfo

DAY = 86_400_000_000
MINUTE = 60_000_000
MICROSECOND = timedelta(microseconds=1)
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def instant_in(zone: tzinfo, wall: int) -> int:
    """A time that the clocks skip or show twice is read with the offset from before they changed, as in SQL."""
    return ((EPOCH + wall * MICROSECOND).replace(tzinfo=zone) - EPOCH) // MICROSECOND


@dataclass(frozen=True)
class Clock:
    name: str = "UTC"

    @property
    def zone(self) -> tzinfo:
        return UTC if self.name == "UTC" else ZoneInfo(self.name)

    def wall(self, instant: int) -> int:
        offset = (EPOCH + instant * MICROSECOND).astimezone(self.zone).utcoffset() or timedelta()
        return instant + offset // MICROSECOND

    def day_of(self, instant: int) -> int:
        return self.wall(instant) // DAY

    def midnight(self, day: int) -> int:
        """The instant at which a day begins."""
        return instant_in(self.zone, day * DAY)

    def is_midnight(self, instant: int) -> bool:
        return instant == self.midnight(self.day_of(instant))

    def text(self, instant: int) -> str:
        typed = (EPOCH + self.wall(instant) * MICROSECOND).replace(tzinfo=None).isoformat(" ")
        return typed.removesuffix(" 00:00:00").removesuffix(":00")


IN_UTC = Clock()
