"""One record for each source and day, and the one function that moves it from state to state."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum

from tightlift.history.census import NO_ROWS, DayCount, Days


class DayState(StrEnum):
    READ = "read"  # The results hold the day as the source has it.
    THINNED = "thinned"  # They do, but it has just lost rows, and no later run has shown that it is not half loaded.
    UNREAD = "unread"  # It has changed, and the results hold it as it was.
    UNCLEAR = "unclear"  # It has lost rows, either to expiry or to a clean-up. The results hold it as it was.
    EXPIRED = "expired"  # The results hold it, and the source no longer does.
    TRIMMED = "trimmed"  # The same, in a table that has been seen to expire in the middle of a day.
    LOST = "lost"  # It changed, and expired before a run could read or confirm the change.
    ABSENT = "absent"  # It is a day of the experiment from before the source's first row.


PAST_RETENTION = frozenset({DayState.EXPIRED, DayState.TRIMMED, DayState.LOST})
GONE = PAST_RETENTION | {DayState.UNCLEAR}  # Reading such a day again might lose rows.


@dataclass(frozen=True)
class SourceDay:
    state: DayState = DayState.READ
    count: DayCount = NO_ROWS  # This is what the results hold.
    since: int = 0  # The run for this day found it thinned or unclear.
    lacking: tuple[str, ...] = ()  # These kept totals, by meaning or by span, hold some other count.


def move_on(was: SourceDay, now: DayCount, loss: DayState | None, today: int, is_read: bool) -> SourceDay:
    """`loss` says why the table has lost rows of this day, unless that is a correction."""
    is_same = was.count == now or was.count.is_multiple_of(now)
    if is_same and was.state == DayState.READ and was.count.checksums.keys() >= now.checksums.keys():
        return was
    is_unsure = was.state in (DayState.UNREAD, DayState.THINNED, DayState.LOST)
    has_lost_rows = now.rows < was.count.rows and not _is_deduplicated(was, now)
    # A thinned day that changes as it expires may have been filled up and cut, both at once.
    if loss and (has_lost_rows or (is_unsure and not now.rows) or (was.state == DayState.THINNED and not is_same)):
        is_thinning = was.state == DayState.THINNED and loss == DayState.UNCLEAR and has_lost_rows and now.rows
        state = DayState.LOST if is_unsure and not is_thinning else loss
        return replace(was, state=state, since=was.since if state == was.state else today)
    if is_same:
        # The checksums of a metric that today's vars leave out are still needed when it comes back.
        count = replace(now, checksums={**was.count.checksums, **now.checksums})
        is_waiting = was.state == DayState.THINNED and today == was.since
        return replace(was, count=count) if is_waiting else SourceDay(count=count, lacking=was.lacking)
    if not is_read:
        return replace(was, state=DayState.UNREAD)
    if has_lost_rows:
        return SourceDay(DayState.THINNED, now, was.since if was.state == DayState.THINNED else today, was.lacking)
    return SourceDay(count=now, lacking=was.lacking)


def _is_deduplicated(was: SourceDay, now: DayCount) -> bool:
    """Expiry cannot divide every checksum by one whole number."""
    return bool(now.checksums.keys() & was.count.checksums.keys()) and was.count.is_multiple_of(
        now, was.count.rows // now.rows
    )


def losses_by_age(records: Mapping[int, SourceDay], now: Days, last_old_day: int) -> dict[int, DayState]:
    """A day that has expired whole stays so, or one mistyped retention_days would empty the results."""
    return {
        day: DayState.EXPIRED
        for day, was in records.items()
        if day <= last_old_day or (was.state in PAST_RETENTION and day not in now)
    }


def losses_by_rows(
    records: Mapping[int, SourceDay], now: Days, has_older_rows: bool, today: int
) -> dict[int, DayState]:
    """Only a table's oldest days can have expired: those that are empty, and one that is left in part."""
    run, partial = _oldest_short_days(records, now)
    has_expired = any(records[day].state in PAST_RETENTION for day in run)
    is_table_older = has_older_rows and not has_expired
    if is_table_older and all(day in now for day in run):
        return {}
    doubted = [day for day in run if records[day].state == DayState.UNCLEAR]
    is_later = bool(doubted) and all(records[day].since != today for day in doubted)
    is_edge_new = partial == max(run, default=0) and partial not in doubted
    is_edge_new = is_edge_new and not any(day in now for day in run[:-1])
    if is_edge_new and (is_later or any(records[day].state == DayState.TRIMMED for day in run)):
        return dict.fromkeys(run, DayState.TRIMMED)
    # Expiry moves on each day, and a clean-up does not.
    if is_later and run == doubted and (is_table_older or partial == run[0]):
        return {}
    if is_table_older:
        return dict.fromkeys(run, DayState.EXPIRED if is_later else DayState.UNCLEAR)
    first_doubt = run[-1] + 1 if run and partial is None else partial or 0
    losses = {day: DayState.EXPIRED if day < first_doubt else DayState.UNCLEAR for day in run}
    return losses | {day: records[day].state for day in run if records[day].state in GONE - {DayState.LOST}}


def _oldest_short_days(records: Mapping[int, SourceDay], now: Days) -> tuple[list[int], int | None]:
    """The unbroken run of oldest days that have lost rows, and the one of them that is in part and has not expired."""
    run: list[int] = []
    partial = None
    for day, was in sorted(records.items()):
        if day in now:
            is_whole = now[day].rows >= was.count.rows or _is_deduplicated(was, now[day])
            is_whole &= not (run and was.state == DayState.THINNED)
            if is_whole or was.state == DayState.UNREAD or (partial and was.state not in PAST_RETENTION):
                break
            partial = partial if was.state in PAST_RETENTION else day
        if was.count.rows or was.state not in (DayState.READ, DayState.ABSENT):
            run.append(day)
    return run, partial
