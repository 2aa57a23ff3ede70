"""Whether a run computes a look, and why. The schedule records the reason beside each look."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from typing import Literal

from tightlift.history.records import Record

# A frozen look is kept as it is, because the source data that made it has since expired.
State = Literal["due", "stored", "frozen"]


class Reason(Enum):
    ONLY_LOOK = "due", "there is no daily history, so every run computes the one look"
    MISSING = "due", "it has not been computed yet"
    REBUILD = "due", "tightlift__rebuild asks for it"
    EXPIRED = "frozen", "source rows that it was made from are gone"
    REDEFINED = "due", "its definition has changed"
    READ_OTHERWISE = "due", "its rows must be read in another way, such as in periods"
    FUTURE = "stored", "it is later than tightlift__as_of"
    LATE_WINDOW = "due", "late data may still come"
    UNSETTLED = "due", "it was last computed while late data could still come"
    AA_TESTS = "due", "the look that A/A tests use has changed"
    FINAL = "stored", "nothing that it depends on has changed"

    @property
    def state(self) -> State:
        return self.value[0]

    @property
    def in_words(self) -> str:
        return self.value[1]


@dataclass(frozen=True, kw_only=True)
class Situation:
    """All that decides the state of one day's look."""

    wanted: Record  # The look would get this record if it were computed now.
    stored: Record | None = None
    days_old: int  # It is negative for a look later than the run's own.
    late_days: int
    is_rebuilt: bool = False
    has_expired: bool = False


def reason_for(look: Situation) -> Reason | None:
    """The first reason that fits. None withholds a later look that this run can neither use nor compute."""
    is_future = look.days_old < 0
    if look.stored is None:
        return Reason.MISSING
    if look.is_rebuilt and not is_future:
        return Reason.REBUILD
    if look.has_expired:
        return Reason.EXPIRED
    if look.stored.definition != look.wanted.definition:
        return None if is_future else Reason.REDEFINED
    if look.stored.reading != look.wanted.reading:
        return None if is_future else Reason.READ_OTHERWISE
    if is_future:
        return Reason.FUTURE
    if look.days_old <= look.late_days:
        return Reason.LATE_WINDOW
    if not look.stored.settled:
        return Reason.UNSETTLED
    if look.stored.has_buckets != look.wanted.has_buckets:
        return Reason.AA_TESTS
    return Reason.FINAL
