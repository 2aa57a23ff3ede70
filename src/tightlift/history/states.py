"""Whether a run computes a look, and why. The schedule records the reason beside each look."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from typing import Literal

# A frozen look is out of date, but source rows that it was made from are gone, so it is kept as it is.
State = Literal["due", "stored", "frozen"]


class Reason(Enum):
    ONLY_LOOK = "due", "there is no daily history, so every run computes the one look"
    MISSING = "due", "it has not been computed yet"
    REBUILD = "due", "tightlift__rebuild asks for it"
    REDEFINED = "due", "its definition has changed"
    READ_OTHERWISE = "due", "its rows must be read in another way, such as in periods"
    LATE_WINDOW = "due", "late data may still come"
    UNSETTLED = "due", "it was last computed while late data could still come"
    SOURCE_CHANGED = "due", "a source has changed on or before its day"
    AA_TESTS = "due", "the look that A/A tests use has changed"
    FULL_REFRESH = "due", "--full-refresh asks for it"
    NEW_METRIC = "due", "a metric was added or edited, and is stored beside the others"
    EXPIRED = "frozen", "it is out of date, but source rows that it needs are gone"
    FUTURE = "stored", "it is later than tightlift__as_of"
    FINAL = "stored", "nothing that it depends on has changed"
    UNCHECKED = "stored", "its experiment is past tightlift__recheck_days"

    @property
    def state(self) -> State:
        return self.value[0]

    @property
    def in_words(self) -> str:
        return self.value[1]


@dataclass(frozen=True, kw_only=True)
class Situation:
    """All that decides the state of one day's look."""

    days_old: int  # It is negative for a look later than the run's own.
    late_days: int
    is_stored: bool = True
    is_rebuilt: bool = False
    is_refreshed: bool = False
    is_redefined: bool = False
    is_read_otherwise: bool = False
    was_settled: bool = True
    source_changed: bool = False
    aa_tests_moved: bool = False
    lacks_metrics: bool = False
    can_be_redone: bool = True  # All that it holds can still be had exactly.
    can_be_extended: bool = True  # Some metric that it lacks can still be had exactly.


def reason_for(look: Situation) -> Reason | None:
    """The first reason that fits. None withholds a later look that this run can neither use nor compute."""
    if not look.is_stored:
        return Reason.MISSING
    if look.days_old < 0:
        is_outdated = look.is_redefined or look.is_read_otherwise or look.lacks_metrics
        return None if is_outdated and look.can_be_redone else Reason.FUTURE
    if look.is_rebuilt:
        return Reason.REBUILD
    needs = {
        Reason.REDEFINED: look.is_redefined,
        Reason.READ_OTHERWISE: look.is_read_otherwise,
        Reason.LATE_WINDOW: look.days_old <= look.late_days,
        Reason.UNSETTLED: not look.was_settled,
        Reason.SOURCE_CHANGED: look.source_changed,
        Reason.AA_TESTS: look.aa_tests_moved,
        Reason.FULL_REFRESH: look.is_refreshed,
    }
    if look.can_be_redone and any(needs.values()):
        return next(reason for reason, applies in needs.items() if applies)
    is_outdated = look.is_redefined or look.is_read_otherwise
    if look.lacks_metrics and look.can_be_extended and not is_outdated:
        return Reason.NEW_METRIC
    return Reason.EXPIRED if is_outdated or look.source_changed or look.lacks_metrics else Reason.FINAL
