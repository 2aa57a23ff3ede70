"""Which experiments have their sources checked in this run, and from which day."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

from tightlift.config.experiments import Experiment
from tightlift.config.settings import Settings, covers
from tightlift.history.definitions import digest, experiment_digest
from tightlift.history.ledger import KeptState, Ledger


@dataclass(frozen=True)
class Calendar:
    """What the sources and the clock say of the date, since tightlift__as_of may be mistyped."""

    reached: int  # The sources have had rows up to this day. Looks settle by it.
    latest: int  # The sources are at least this new. A day's age is counted from it.
    confirmed: int  # This day has surely come. Unit rows are erased by it.

    @classmethod
    def of(cls, as_of: int, real_today: int, days: Collection[int], ledgers: Collection[Ledger]) -> Calendar:
        """`days` are those on which some source has rows."""
        reached = max([0, *(min(day, as_of) for day in days if day <= as_of + 1), *(own.reached for own in ledgers)])
        # Two runs in a row that have each passed a day are no slip of one night.
        last_as_of = max((ledger.last_as_of for ledger in ledgers), default=0)
        confirmed = as_of if 0 <= real_today - as_of <= 1 else max(reached, last_as_of if last_as_of < as_of else 0)
        latest = max(as_of, reached, min(max(days, default=0), real_today - 1))
        return cls(reached, latest, min(confirmed, as_of, real_today))


def is_rebuilt(settings: Settings, experiment: Experiment) -> bool:
    return (
        settings.this_run.rebuild
        if isinstance(settings.this_run.rebuild, bool)
        else covers(settings.this_run.rebuild, experiment.id)
    )


def is_audited(settings: Settings, experiment: Experiment) -> bool:
    return settings.aa_tests is not None and covers(settings.aa_tests.experiments, experiment.id)


def checked_as(settings: Settings, of_project: str, experiment: Experiment) -> str:
    """A digest of every setting that could make an old look due."""
    return digest(
        experiment_digest(settings, of_project, experiment),
        (experiment.opens_at, experiment.enrols_until, experiment.closes_at),
        [period.starts_at for period in experiment.allocation],
        [fact.daily for fact in settings.facts.values()],
        is_audited(settings, experiment),
    )


def last_day_of(settings: Settings, experiment: Experiment, exposure_days: Collection[int]) -> int:
    """The last day that has a look, unless more exposures come."""
    if experiment.end_date is not None:
        return experiment.end_date
    return max(exposure_days, default=0) + settings.idle_days


def rechecked_until(settings: Settings, last_day: int, first_computed: int) -> int:
    return max(last_day + max(settings.recheck_days, settings.late_days), first_computed + settings.recheck_days)


def is_past_keeping(settings: Settings, experiment: Experiment, ledger: Ledger, confirmed: int) -> bool:
    """Unit rows are marked with a day to go. An end_date that is moved sooner brings it forward on a second night."""
    if experiment.check_from is not None or experiment.end_date is None or ledger.checked_on >= settings.today:
        return False
    return rechecked_until(settings, experiment.end_date, ledger.first_computed) < confirmed


def check_from(
    settings: Settings,
    experiment: Experiment,
    settings_digest: str,
    days: Collection[int],
    ledger: Ledger | None,
    kept: KeptState | None,
) -> int | None:
    """The first day to count, or None to leave the experiment alone. `days` are those that ever had exposures."""
    if not (own := [day for day in days if experiment.holds(day)]) or min(own) > settings.today:
        return None
    from_the_start = min(days) - settings.look_back_reach
    if ledger is None or ledger.checked_as != settings_digest or ledger.checked_on > settings.today:
        return from_the_start
    if settings.this_run.is_full_refresh or is_rebuilt(settings, experiment):
        return from_the_start
    last_day = last_day_of(settings, experiment, own)
    has_settled = ledger.checked_on >= last_day + settings.late_days
    if has_settled and settings.today > rechecked_until(settings, last_day, ledger.first_computed):
        return None
    return kept.day + 1 if kept and not settings.recheck_days else from_the_start
