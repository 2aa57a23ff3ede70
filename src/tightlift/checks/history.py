"""What has happened to an experiment's sources since its looks were stored."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass

from tightlift.checks.finding import Bias, Finding
from tightlift.config.days import day_text
from tightlift.config.labels import listing
from tightlift.history.census import ASSIGNMENTS, EXPOSURES, UNDATED, fact_of
from tightlift.history.days import DayState, SourceDay
from tightlift.history.ledger import Correction, Ledger

REBUILD = "If rows were removed on purpose, run once with `tightlift__rebuild`."

DaysBySource = Mapping[str, tuple[int, ...]]


@dataclass(frozen=True)
class Results:
    """What the checks need to know of an experiment's published looks."""

    ledger: Ledger
    sources: Collection[str]  # The experiment's metrics and trigger read these.
    first_day: int
    last_day: int
    today: int
    look_back_reach: int
    assignments_key: str = "tightlift__assignments"

    def days(self, is_chosen: Callable[[SourceDay], bool]) -> DaysBySource:
        """Of the whole assignments table, only a late start concerns an experiment."""
        matter = range(self.first_day - self.look_back_reach, self.last_day + 1)
        chosen = {
            source: tuple(
                day
                for day, own in sorted(record.days.items())
                if is_chosen(own)
                and (own.state == DayState.ABSENT or (source != ASSIGNMENTS and (day in matter or day == UNDATED)))
            )
            for source, record in self.ledger.sources.items()
            if source in self.sources or source == ASSIGNMENTS
        }
        return {source: days for source, days in chosen.items() if days}

    def in_state(self, *states: DayState) -> DaysBySource:
        return self.days(lambda own: own.state in states)

    def without_look_back(self, by_source: DaysBySource) -> DaysBySource:
        """The look-back only gives covariates, so no fault in it can bias a comparison."""
        return {source: days for source, days in by_source.items() if days[-1] >= self.first_day or UNDATED in days}


def source_changed(results: Results) -> Finding:
    ledger = results.ledger

    def lacked_by(totals: Collection[str]) -> DaysBySource:
        unread = (DayState.UNREAD, DayState.LOST)
        return results.days(lambda own: own.state in unread or any(name in totals for name in own.lacking))

    stale = [day for day in ledger.stale_looks if results.first_day <= day <= results.last_day]
    if harmful := results.without_look_back(
        lacked_by([own for own, span in ledger.outdated.items() if span != "before"])
    ):
        message = (
            f"Rows changed in {days_text(harmful)}. Days that are needed have since gone, so the results may not show "
            f"those rows as they should be. Restore the days if you can. {REBUILD}"
        )
        return Finding("source_changed", "warn", message, len(stale), bias=_bias(harmful))

    correction = _last_correction(ledger.last_correction, results.today)
    doubts = []
    if stale:
        doubts.append(
            f"{len(stale):,} stored looks from {day_text(stale[0])} may lack a change in a source, and cannot be "
            f"computed again because days that they need are gone. {REBUILD}"
        )
    if look_backs := lacked_by(ledger.outdated):
        doubts.append(
            f"A change in {days_text(look_backs)} is not in the metrics' look-back, whose first days are gone. "
            "The adjusted estimates are still valid, but differ slightly from a first build."
        )
    if not doubts:
        return correction
    message = " ".join([correction.message, *doubts] if correction.status == "warn" else doubts)
    bias = Bias() if results.last_day in stale else None
    return Finding("source_changed", "warn", message, len(stale) or correction.value, bias=bias)


def _last_correction(last: Correction | None, today: int) -> Finding:
    if last is None:
        return Finding("source_changed", "pass", "No day of a source has changed since it settled.", 0)
    run = day_text(last.on_day)
    message = f"Rows changed in {days_text(last.days)}, and the run for {run} corrected {last.looks:,} looks."
    if any(UNDATED in days for days in last.days.values()):
        message += " A fact with no timestamp has no past, so a change to it reaches only the latest looks."
    if last.on_day != today or last.only_adds_links:
        return Finding("source_changed", "pass", message, last.looks)
    return Finding("source_changed", "warn", f"{message} Check any decision that was made on them.", last.looks)


def expired_source(
    results: Results, frozen_looks: int, is_latest_outdated: bool, incomplete: Collection[str]
) -> Iterator[Finding]:
    """`incomplete` names the metrics whose latest values lack rows."""
    unclear, absent = results.in_state(DayState.UNCLEAR), results.in_state(DayState.ABSENT)
    gone = results.in_state(DayState.EXPIRED, DayState.TRIMMED, DayState.LOST)
    short = results.ledger.short_look_backs
    faults = []
    if unclear:
        faults.append(
            f"Rows are missing from {days_text(unclear)}, the oldest that the table has. They may have expired or been "
            "cleaned up, so the results keep them until a later run can tell. To settle it now, add "
            f"`retention_days: forever` under {_keys(results, unclear)}, or `retention_days: "
            f"{results.today + 1 - max(map(max, unclear.values()))}` if that is how many days the table keeps."
        )
    if absent:
        faults.append(
            f"There are no rows in {days_text(absent)}, when the experiment had begun. Restore them, or set "
            f"start_date to {day_text(max(map(max, absent.values())) + 1)}. If nothing happened then, waive this check."
        )
    if incomplete:
        faults.append(f"The latest results for {listing(incomplete)} lack rows. Restore them if you can.")
    if short:
        faults.append(f"The look-back is short for {listing(short)}. The adjusted estimates are still valid.")
    if frozen_looks and not unclear:
        faults.append(f"{frozen_looks:,} looks are kept as they were stored, and take no change of definition.")
    if not (faults or gone):
        return
    opening = [f"Rows are gone from {days_text(gone)}."] if gone else []
    said = faults or ["The stored looks and kept totals hold them, so the results are whole."]
    message = " ".join([*opening, *said, *([REBUILD] if gone else [])])

    is_new = results.days(lambda own: own.state == DayState.UNCLEAR and own.since >= results.today)
    bias = _bias({**results.without_look_back(unclear), **is_new, **absent}, tuple(sorted(incomplete)))
    yield Finding(
        "expired_source",
        "warn" if faults else "pass",
        message,
        frozen_looks,
        bias=Bias() if is_latest_outdated else bias,
    )


def relaunch(ledger: Ledger) -> Iterator[Finding]:
    if ledger.ignored_from is not None:
        message = (
            f"Exposures from {day_text(ledger.ignored_from)} are ignored. The experiment had gone idle and its first "
            "exposures are gone, so new units cannot be told from returning ones. If it was launched again, log the "
            "new run under another id, or set start_date to its first day to show it in place of the first run."
        )
        yield Finding("relaunch", "warn", message, bias=Bias())


def earlier_covariates(looks: int, is_rechecked: bool) -> Iterator[Finding]:
    if looks:
        message = (
            f"The metrics have changed since {looks:,} looks were stored. Their regressions keep the "
            "covariates that they had, so they are still valid but differ slightly from a first build. "
            "`--full-refresh` renews them, where their rows are still there."
        )
        yield Finding("earlier_covariates", "warn" if is_rechecked else "pass", message, looks)


def _bias(sources: Collection[str], metrics: tuple[str, ...] = ()) -> Bias | None:
    if EXPOSURES in sources or ASSIGNMENTS in sources:
        return Bias()
    return Bias(facts=tuple(sorted(set(map(fact_of, sources)))), metrics=metrics) if sources or metrics else None


def _keys(results: Results, sources: Collection[str]) -> str:
    keys = {results.assignments_key if name == EXPOSURES else f"tightlift__facts.{fact_of(name)}" for name in sources}
    return " and ".join(sorted(keys))


def days_text(by_source: DaysBySource) -> str:
    return "; ".join(
        ("the assignments" if source in (EXPOSURES, ASSIGNMENTS) else source) + _span(days)
        for source, days in sorted(by_source.items())
    )


def _span(days: tuple[int, ...]) -> str:
    if days == (UNDATED,):
        return ""
    if len(days) <= 3:
        return f" on {', '.join(map(day_text, days))}"
    return f" on {len(days):,} days from {day_text(min(days))} to {day_text(max(days))}"
