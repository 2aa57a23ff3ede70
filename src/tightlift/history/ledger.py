"""What an experiment's stored looks were made from. Each run leaves it in int_tightlift__kept_census for the next."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from tightlift.config.experiments import Rollout
from tightlift.history.days import SourceDay
from tightlift.history.reading import Reading

NOT_RECORDED = -1


@dataclass(frozen=True)
class Meaning:
    """What a stored definition stood for, whatever its metrics and models were called."""

    frame: str  # This is a digest of what all the metrics share.
    metrics: Mapping[str, str]
    companions: tuple[str, ...] = ()  # These of the metrics have no look-back, and so are no covariates.
    sources: tuple[str, ...] = ()  # The metrics read these. Format 2 did not record them.


@dataclass(frozen=True)
class Correction:
    on_day: int
    days: Mapping[str, tuple[int, ...]]  # These are the settled days that changed, by source.
    looks: int
    only_adds_links: bool = False  # This happens whenever people log in, and is no cause for concern.


@dataclass(frozen=True)
class SourceRecord:
    first_day: int  # These are the first and last day that any run has counted.
    last_day: int
    zones: str  # This says how its rows were cut into days.
    days: Mapping[int, SourceDay]


@dataclass(frozen=True, kw_only=True)
class Ledger:
    first_computed: int
    checked_on: int
    reached: int  # No source has had a row of a later day.
    last_as_of: int = 0  # This is the day of the last run, even if that left the experiment alone.
    planned_end: int | None = NOT_RECORDED  # This was its end_date when its first look with units was stored.
    checked_as: str = ""  # This is a digest of the settings under which the sources were last checked.
    assignments: str = ""  # This is a digest of how exposures were selected when they were counted.
    reading: Reading = field(default_factory=Reading)
    meanings: Mapping[str, Meaning] = field(default_factory=dict)  # These are by definition.
    sources: Mapping[str, SourceRecord] = field(default_factory=dict)
    # The latest results went on from these kept totals, which lack some day's change. Each is given with its span.
    outdated: Mapping[str, str] = field(default_factory=dict)
    short_look_backs: tuple[str, ...] = ()  # These covariates lack days for some units.
    stale_looks: tuple[int, ...] = ()  # These lack a change, and could not be computed again.
    last_correction: Correction | None = None
    ignored_from: int | None = None  # Exposures from this day on may be of a second launch, and have no looks.
    kept_token: str | None = None
    rollout: Rollout | None = None

    def rows_by_day(self, source: str) -> dict[int, int]:
        """Each day's rows as the results hold them, expired days included."""
        days = self.sources[source].days if source in self.sources else {}
        return {day: record.count.rows for day, record in days.items() if record.count.rows}


@dataclass(frozen=True)
class KeptState:
    """What an experiment's rows in int_tightlift__kept_units hold."""

    day: int  # They hold every exposure and event up to the end of this day.
    frame: str  # This is a digest of how the units were found.
    columns: Mapping[str, str]  # This gives the column of each total, by the total's meaning.
    incomplete: tuple[str, ...]  # These totals were begun after some of their days were gone.
    token: str  # The ledger of the same run has it too, unless that run was stopped between the two.
    paused: Mapping[str, int] = field(default_factory=dict)  # The vars stopped naming these totals after these days.
