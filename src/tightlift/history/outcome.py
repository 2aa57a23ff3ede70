"""From an experiment's due looks to the work that SQL does, and to the ledger that it leaves."""

from __future__ import annotations

from dataclasses import replace

from tightlift.history import checking
from tightlift.history.available import NEVER
from tightlift.history.batches import Batching
from tightlift.history.census import is_of_links
from tightlift.history.definitions import digest
from tightlift.history.intake import Intake
from tightlift.history.ledger import Correction, KeptState, Ledger
from tightlift.history.meanings import assignments_meaning
from tightlift.history.schedule import Scheduler
from tightlift.history.states import Reason
from tightlift.history.totals import Total
from tightlift.history.versions import to_json
from tightlift.history.work import Choice, Keep, Work, choose


def work_and_ledger(scheduler: Scheduler, batching: Batching) -> tuple[Work | None, Ledger]:
    available, before = scheduler.available, scheduler.past.ledger
    kept, due = available.kept, [look for look in scheduler.looks if look.is_due]
    early = {name for look in due if kept and look.look < kept.day for name in look.record.metrics}
    distrusts = kept is not None and (
        before is None or before.kept_token != kept.token or scheduler.settings.this_run.is_full_refresh
    )
    choice = choose(available, scheduler.definitions.totals, scheduler.totals_for(early) if early else (), distrusts)
    ledger = _ledger(scheduler, choice if due else None)
    if not due:
        return None, ledger

    totals, days = scheduler.definitions.totals, [look.look for look in due]
    timed = {each for each in totals if each.span in ("before", "during")}
    work = Work(
        first_day=kept.day + 1 if kept and not choice.rereads_units else min(available.first_day, days[0]),
        batches=batching.of(days),
        kept_day=kept.day if kept else None,
        rereads_units=choice.rereads_units,
        is_settled=kept is not None and not choice.rereads_units and timed <= set(choice.continued),
        kept_columns={each.column: kept.columns[each.meaning] for each in choice.continued if kept},
        meanings={each.column: each.meaning for each in totals},
    )
    token = digest(ledger.days, work)
    keep = _keep(scheduler, choice, work, ledger, token)
    return replace(work, keep=keep), replace(ledger, kept_token=token) if keep else ledger


def _keep(scheduler: Scheduler, choice: Choice, work: Work, ledger: Ledger, token: str) -> Keep | None:
    """The last due look that has had its time for late data."""
    settings, available = scheduler.settings, scheduler.available
    last_day = checking.last_day_of(settings, scheduler.experiment, scheduler.exposure_days)
    drop_after = checking.rechecked_until(settings, last_day, ledger.first_computed)
    settled = [look.look for look in scheduler.looks if look.is_due and look.record.settled]
    if not settings.keeps_units or not settled or drop_after < settings.today:
        return None
    day, kept = settled[-1], available.kept
    # Totals that go on from the kept ones cannot be wound back to an earlier day.
    if kept and day < kept.day:
        return None

    def is_incomplete(total: Total) -> bool:
        began_late = kept is not None and total in choice.continued and total.meaning in kept.incomplete
        if total.span == "before":
            return total.name in ledger.short_look_backs
        return began_late or not (available.is_exact(total, day) and available.has_units(day))

    totals = [each for each in scheduler.definitions.totals if each.span != "untimed"]
    columns = {each.meaning: each.column for each in reversed(totals)}
    incomplete = tuple(each.meaning for each in totals if is_incomplete(each))
    state = KeptState(day, scheduler.kept_frame(day), columns, incomplete, token)
    return Keep(day, *work.place_of(day), drop_after, to_json(state))


def _short_look_backs(scheduler: Scheduler, choice: Choice | None) -> tuple[str, ...]:
    """The covariates for which some unit's look-back reached days that were gone."""
    available, before = scheduler.available, scheduler.past.ledger
    if choice is None:
        return before.short_look_backs if before else ()

    def is_short(total: Total) -> bool:
        kept = available.kept if total in choice.continued else None
        if kept and total.meaning in kept.incomplete:
            return True
        entered = [day for day in scheduler.exposure_days if kept is None or day > kept.day]
        reach = min(entered, default=NEVER) - scheduler.settings.look_back_reach
        return any(day >= reach for day in available.gone(total.sources, total.span))

    return tuple(each.name for each in scheduler.definitions.totals if each.span == "before" and is_short(each))


def _ledger(scheduler: Scheduler, choice: Choice | None) -> Ledger:
    settings, account, intake = scheduler.settings, scheduler.account, Intake(scheduler, choice)
    before, today = scheduler.past.ledger, settings.today
    first, last = before.counted if before else (NEVER, -NEVER)
    corrected = intake.by_source(intake.corrected)
    redone = sum(look.is_due and look.reason is not Reason.MISSING for look in scheduler.looks)
    only_adds_links = all(is_of_links(source) and not account.has_lost_rows(source) for source in corrected)
    earlier_correction = before.last_correction if before else None
    in_use = {each.definition for look in scheduler.stored.values() for each in look.records.values()}
    return Ledger(
        first_computed=before.first_computed if before else today,
        checked_on=today,
        counted=(min(first, account.checked.start), max(last, account.checked.stop - 1)),
        checked_as=checking.checked_as(settings, scheduler.definitions.of_project, scheduler.experiment),
        assignments=assignments_meaning(settings),
        zones=account.zones,
        reading=scheduler.reading,
        meanings={
            key: each for key, each in scheduler.meanings.items() if key in {*in_use, scheduler.record.definition}
        },
        days=account.counts_after(intake.was_read),
        gone=intake.by_source(lambda _, each: each.gone),
        missed=intake.by_source(intake.missed),
        uncorrected=intake.by_source(intake.uncorrected),
        thinned=intake.by_source(intake.thinned),
        uncorrected_look_backs=intake.by_source(intake.uncorrected_look_backs),
        short_look_backs=_short_look_backs(scheduler, choice),
        stale_looks=tuple(
            look.look for look in scheduler.looks if before and not look.is_due and scheduler.is_stale(look.look)
        ),
        last_correction=Correction(today, corrected, redone, only_adds_links) if corrected else earlier_correction,
        ignored_from=scheduler.ignored_from,
        kept_token=before.kept_token if before else None,
    )
