"""int_tightlift__census, decoded."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from tightlift.config.settings import Settings
from tightlift.history.census import ASSIGNMENTS, EXPOSURES, UNDATED, DayCount, Days, is_of_links, linked_source
from tightlift.project.logging_habits import TimesOfDay

CensusRow = tuple[str, str, int | None, str, float | None]
COLUMNS = "source_name, experiment_key, on_day, measure, amount"
TALLIES = (
    "rows",
    "unusable",
    "stamped",
    "at_midnight",
    "an_hour_before",
    "on_the_hour",
    "earliest",
    "latest",
)


@dataclass
class Counts:
    """The measures of one source, or of one experiment's exposures, by day."""

    by_day: dict[int | None, dict[str, float]] = field(default_factory=lambda: defaultdict(dict))

    @cached_property
    def days(self) -> Days:
        return {
            day: DayCount(
                round(own["rows"]),
                {k: v for k, v in own.items() if k not in TALLIES and not is_null_count(k)},
                any(v for k, v in own.items() if is_null_count(k)),
            )
            for day, own in sorted((day, own) for day, own in self.by_day.items() if day is not None)
            if own["rows"]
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
    def __init__(self, rows: Iterable[CensusRow]) -> None:
        # The key is an experiment's for its exposures, a table's number for the assignments, and empty for a fact.
        self._counts: dict[tuple[str, str], Counts] = defaultdict(Counts)
        for source, key, day, measure, amount in rows:
            if amount is not None:
                self._counts[source, key].by_day[day][measure] = amount

    @property
    def rows_per_day(self) -> float:
        """Exposures and events together, on an average day of those that were counted."""
        by_day: Counter[int] = Counter()
        for (source, _), counts in self._counts.items():
            if source != ASSIGNMENTS and not is_of_links(source):
                by_day.update({day: count.rows for day, count in counts.days.items() if day != UNDATED})
        return by_day.total() / max(len(by_day), 1)

    @property
    def days(self) -> set[int]:
        """The days on which any source has rows."""
        return {day for counts in self._counts.values() for day in counts.days}

    def of_fact(self, source: str) -> Counts:
        return self._counts[source, ""]

    def of(self, settings: Settings, experiment_key: str, table: int | None) -> dict[str, Days]:
        """The days of each source, as one experiment sees them."""
        facts = [name for name in settings.used_facts if settings.route_of(name)]
        linked = [linked_source(name, settings.assignments.id_type) for name in facts if settings.is_linked(name)]
        return {
            EXPOSURES: self._counts[EXPOSURES, experiment_key].days,
            ASSIGNMENTS: self._counts[ASSIGNMENTS, str(table or 0)].days,
            **{source: self.of_fact(source).days for source in [*facts, *linked]},
        }
