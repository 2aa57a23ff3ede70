"""The ledgers of format 2, which listed days beside their counts, as today's records."""

from __future__ import annotations

from typing import Any

from tightlift.history.census import SOME_ROWS
from tightlift.history.days import DayState


def migrated(ledger: dict[str, Any]) -> dict[str, Any]:
    first, last = ledger["counted"]
    sources = {
        source: {"first_day": first, "last_day": last, "zones": ledger["zones"].get(source, "")}
        | {"days": _days(ledger, source)}
        for source in ledger["days"]
    }
    outdated = {"before": "before"} if ledger["uncorrected_look_backs"] else {}
    return ledger | {"sources": sources, "reached": min(last, ledger["checked_on"]), "outdated": outdated}


def _days(ledger: dict[str, Any], source: str) -> dict[int, dict[str, Any]]:
    gone, missed, uncorrected, thinned, look_backs = (
        set(ledger[name].get(source, ()))
        for name in ("gone", "missed", "uncorrected", "thinned", "uncorrected_look_backs")
    )
    counts = {day: {"rows": SOME_ROWS.rows} for day in gone} | {
        int(day): own for day, own in ledger["days"][source].items()
    }
    # One gone day by itself may have been a clean-up that was taken for expiry, so it is judged again.
    states = dict.fromkeys(gone if len(gone) > 1 else (), DayState.EXPIRED)
    states |= dict.fromkeys(thinned, DayState.THINNED) | dict.fromkeys(uncorrected, DayState.UNREAD)
    states |= dict.fromkeys(gone & (thinned | uncorrected), DayState.LOST)
    lacking = dict.fromkeys(look_backs, ("before",)) | dict.fromkeys(missed - gone, ("before", "column", "during"))
    return {
        day: {"state": states.get(day, DayState.READ), "count": counts.get(day, {}), "since": ledger["checked_on"]}
        | {"lacking": list(lacking.get(day, ()))}
        for day in sorted({*counts, *states, *lacking})
    }
