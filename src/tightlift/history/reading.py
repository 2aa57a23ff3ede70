"""How an experiment's rows are read, beyond what its definition says. A look is due again when this changes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from tightlift.config.clock import IN_UTC, Clock


@dataclass(frozen=True, kw_only=True)
class Reading:
    """The defaults are how format 1 read every experiment."""

    period_starts: tuple[int, ...] = ()
    opens_at: int | None = None  # This is set only where the start is not at midnight.
    closes_at: int | None = None  # This is set only where the end is not at midnight.
    enrols_until: int | None = None
    clock: Clock = IN_UTC
    spellings: Mapping[str, str] = field(default_factory=dict)  # Each logged label here is read as another.
    daily_facts: tuple[str, ...] = ()  # These facts have timestamps, but hold daily totals.
    met_from_day: int | None = None  # This is the first day of any exposures from before the start.
    separates_steps: bool = False  # A funnel has steps that one event could fill together.
    compares_rows: bool = False  # Metrics are columns of the assignments, in which a unit may have several rows.

    def up_to(self, day: int) -> Reading:
        """What happens after a day does not change its look."""
        ends_at = self.clock.midnight(day + 1)

        def if_reached(instant: int | None) -> int | None:
            return instant if instant is not None and instant < ends_at else None

        return replace(
            self,
            period_starts=tuple(start for start in self.period_starts if start < ends_at),
            closes_at=if_reached(self.closes_at),
            enrols_until=if_reached(self.enrols_until),
        )


@dataclass(frozen=True)
class Shortfall:
    note: str
    withholds_verdicts: bool


def shortfall(stored: Reading, wanted: Reading) -> Shortfall | None:
    """What a look lacks that cannot be computed again. Expiry hides evidence, so having more than is wanted is fine."""
    is_biased = {
        "its start and end times": (stored.opens_at, stored.closes_at) != (wanted.opens_at, wanted.closes_at),
        "its end of enrolment": stored.enrols_until != wanted.enrols_until,
        "reading daily totals by their day": not set(wanted.daily_facts) <= set(stored.daily_facts),
        "a look-back that ends before exposures from before the start": (
            stored.met_from_day is None and wanted.met_from_day is not None
        ),
    }
    may_differ = {
        f"days that begin in {wanted.clock.name}": stored.clock != wanted.clock,
        "the allocation's periods": stored.period_starts != wanted.period_starts,
        "the rule that one event fills one funnel step": wanted.separates_steps and not stored.separates_steps,
        "the check that a unit's rows agree": wanted.compares_rows and not stored.compares_rows,
    }
    if not (lacks := [what for what, is_lacking in (is_biased | may_differ).items() if is_lacking]):
        return None
    withholds = any(is_biased.values())
    note = f"This look was stored without {', and without '.join(lacks)}. Its sources are gone, so it is kept as it was"
    return Shortfall(note + (", with no verdict." if withholds else "."), withholds)
