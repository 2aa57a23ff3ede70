"""int_tightlift__census, decoded."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from tightlift.history.census import ASSIGNMENTS, EXPOSURES, DayCount, Days
from tightlift.project.logging_habits import TimesOfDay

CensusRow = tuple[str, str, int | None, str, float | None]
COLUMNS = "source_name, experiment_key, on_day, measure, amount"
TALLIES = ("rows", "unusable", "stamped", "at_midnight", "an_hour_before", "on_the_hour", "earliest", "latest")


@dataclass
class Counts:
    """The measures of one source, or of one experiment's exposures, by day."""

    by_day: dict[int | None, dict[str, float]] = field(default_factory=lambda: defaultdict(dict))

    @property
    def days(self) -> Days:
        return {
            day: DayCount(
                round(own["rows"]), {k: v for k, v in own.items() if k not in TALLIES and not is_null_count(k)}
            )
            for day, own in sorted((day, own) for day, own in self.by_day.items() if day is not None)
        }

    @property
    def totals(self) -> Counter[str]:
        found: Counter[str] = Counter()
        for own in self.by_day.values():
            found.update({measure: round(amount) for measure, amount in own.items()})
        return found

    @property
    def times_of_day(self) -> TimesOfDay:
        ends = [round(own[end]) for own in self.by_day.values() for end in ("earliest", "latest") if end in own]
        totals = self.totals
        counts = (totals[name] for name in ("stamped", "at_midnight", "an_hour_before", "on_the_hour"))
        stamped, at_midnight, an_hour_before, on_the_hour = counts
        return TimesOfDay(stamped, at_midnight, an_hour_before, on_the_hour, max(ends) - min(ends) if ends else None)


def is_null_count(measure: str) -> bool:
    return measure.startswith("nulls")


class Census:
    def __init__(self, rows: Iterable[CensusRow], facts: Iterable[str]) -> None:
        self.facts = {name: Counts() for name in facts}
        self._exposures: dict[str, Counts] = defaultdict(Counts)
        table = Counts()
        for source, experiment_key, day, measure, amount in rows:
            if amount is not None:
                own = self._exposures[experiment_key] if source == EXPOSURES else self.facts.get(source, table)
                own.by_day[day][measure] = amount
        self._shared = {ASSIGNMENTS: table.days} | {name: own.days for name, own in self.facts.items()}

    def of(self, experiment_key: str) -> dict[str, Days]:
        """The days of each source, as one experiment sees them."""
        return {EXPOSURES: self._exposures[experiment_key].days, **self._shared}
