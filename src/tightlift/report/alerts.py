"""Which decisions still wait for someone to act on them. The overview and `--fail-on` both follow this rule."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from tightlift.report.reading import Row

LIVE = ("running", "measuring")  # An experiment with one of these statuses gets new results each night.
CALLS_FOR_ACTION = ("invalid", "stop", "review", "ship")  # The most urgent is first.


def unanswered(summary: Row, decisions: Sequence[Row], wanted: Collection[str] = CALLS_FOR_ACTION) -> list[Row]:
    """The arms that have one of the wanted decisions, unless the team has recorded what it did about that."""
    # An experiment can fail a check before any arm has results, and then only its summary has a decision.
    whole_experiment = {"variant": None, "decision": summary["decision"], "since": None}
    rows = decisions or [whole_experiment]
    return [row for row in rows if row["decision"] in wanted and not _is_answered(summary, row)]


def _is_answered(summary: Row, decision: Row) -> bool:
    """While results still change, an outcome answers only what the team could have seen by its date.

    A day's look is computed on the next day.
    """
    if not summary["outcome"]:
        return False
    if summary["status"] not in LIVE:
        return True
    return bool(summary["decided_on"] and decision["since"] and decision["since"] < summary["decided_on"])
