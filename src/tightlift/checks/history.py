"""What has happened to an experiment's sources since its looks were stored."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise

from tightlift.checks.finding import Finding
from tightlift.config.days import day_text
from tightlift.config.labels import listing
from tightlift.history.census import EXPOSURES, UNDATED
from tightlift.history.ledger import Correction, Ledger

REBUILD = "If rows were removed on purpose, run once with `tightlift__rebuild`."


def source_changed(ledger: Ledger, today: int) -> Finding:
    if ledger.uncorrected or ledger.stale_looks:
        what = f"Rows changed in {_days(ledger.uncorrected)}. " if ledger.uncorrected else "A source has changed. "
        looks = "the results do not" if ledger.uncorrected else f"{len(ledger.stale_looks):,} stored looks do not"
        message = f"{what}Other days that are needed are gone, so {looks} show it. {REBUILD}"
        return Finding("source_changed", "warn", message, len(ledger.stale_looks))
    found = _last_correction(ledger.last_correction, today)
    doubts = " ".join(_doubts(ledger, today))
    if not doubts:
        return found
    message = f"{found.message} {doubts}" if found.status == "warn" else doubts
    return Finding("source_changed", "warn", message, found.value)


def _last_correction(last: Correction | None, today: int) -> Finding:
    if last is None:
        return Finding("source_changed", "pass", "No day of a source has changed since it settled.", 0)
    message = (
        f"Rows changed in {_days(last.days)}, and the run for {day_text(last.on_day)} corrected {last.looks:,} looks."
    )
    if any(UNDATED in days for days in last.days.values()):
        message += " A fact with no timestamp has no past, so a change to it reaches only the latest looks."
    if last.on_day != today or last.only_adds_links:
        return Finding("source_changed", "pass", message, last.looks)
    return Finding("source_changed", "warn", f"{message} Check any decision that was made on them.", last.looks)


def _doubts(ledger: Ledger, today: int) -> Iterator[str]:
    """What earlier corrections may have left wrong. The day's own has a warning already."""
    last = ledger.last_correction
    fresh = last.days if last and last.on_day >= today else {}
    thinned = {source: tuple(set(days) - set(fresh.get(source, ()))) for source, days in ledger.thinned.items()}
    if thinned := {source: days for source, days in thinned.items() if days}:
        yield (
            f"The results lack rows that went missing from {_days(thinned)}, and no later run could count those days "
            "again. If that load was incomplete, restore them and run once with `--full-refresh`."
        )
    if ledger.uncorrected_look_backs:
        yield (
            f"A change in {_days(ledger.uncorrected_look_backs)} is in the metrics but not in their look-back, whose "
            "first days are gone. The adjusted estimates are still valid, but differ slightly from a first build."
        )


def expired_source(ledger: Ledger, frozen_looks: int, incomplete: Collection[str]) -> Iterator[Finding]:
    """`incomplete` names the metrics and covariates whose latest values lack rows."""
    if not (ledger.gone or frozen_looks or incomplete):
        return
    found = f"Rows are gone, or mostly gone, from {_days(ledger.gone)}." if ledger.gone else "Source rows were gone."
    if incomplete:
        message = f"{found} The latest results for {listing(incomplete)} lack those rows. Restore them if you can."
    elif frozen_looks:
        message = f"{found} So {frozen_looks:,} looks are kept as they were stored, and take no change of definition."
    else:
        message = f"{found} The stored looks and kept totals hold them, so the results are whole."
    is_whole = not incomplete and not frozen_looks
    yield Finding("expired_source", "pass" if is_whole else "warn", f"{message} {REBUILD}", frozen_looks)


def relaunch(ledger: Ledger, look_days: Sequence[int]) -> Iterator[Finding]:
    first_gone = min(ledger.gone.get(EXPOSURES, ()), default=None)
    revived = [day for before, day in pairwise(look_days) if day > before + 1 and first_gone and first_gone <= before]
    if ledger.ignored_from is not None:
        found = (
            f"Exposures from {day_text(ledger.ignored_from)} are ignored. The experiment had gone idle and its first "
            "exposures are gone, so new units cannot be told from returning ones."
        )
    elif revived:
        found = f"The experiment had gone idle. New units from {day_text(revived[-1])} are added to the earlier ones."
    else:
        return
    remedy = (
        "If it was launched again, log the new run under another id, or set start_date to its first day to show it "
        "in place of the first run."
    )
    yield Finding("relaunch", "warn", f"{found} {remedy}")


def earlier_covariates(looks: int, is_rechecked: bool) -> Iterator[Finding]:
    if looks:
        message = (
            f"The metrics have changed since {looks:,} looks were stored. Their regressions keep the "
            "covariates that they had, so they are still valid but differ slightly from a first build. "
            "`tightlift__rebuild` renews them."
        )
        yield Finding("earlier_covariates", "warn" if is_rechecked else "pass", message, looks)


def _days(by_source: Mapping[str, tuple[int, ...]]) -> str:
    return "; ".join(
        ("the assignments" if source == EXPOSURES else source) + _span(days)
        for source, days in sorted(by_source.items())
    )


def _span(days: tuple[int, ...]) -> str:
    if days == (UNDATED,):
        return ""
    if len(days) == 1:
        return f" on {day_text(days[0])}"
    return f" on {len(days):,} days from {day_text(min(days))} to {day_text(max(days))}"
