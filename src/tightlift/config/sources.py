"""The user's tables: the assignments, the facts that hold events, and the identities that link kinds of id."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

FOREVER = "forever"


@dataclass(frozen=True, kw_only=True)
class Source:
    name: str | None
    model: str | None
    source: tuple[str, ...] | None
    unit: str | None
    timestamp: str | None
    where: str | None
    timezone: str | None = None  # Its timestamps that have no zone are in this one, or else in UTC.
    retention_days: int | str | None = None  # It keeps this many days of rows, or keeps them FOREVER.

    @property
    def table_name(self) -> str:
        return self.model or ".".join(self.source or ())

    @property
    def clock(self) -> str:
        """How a look's record names this table and its timestamp."""
        return f"{self.table_name} by {self.timestamp}"


@dataclass(frozen=True, kw_only=True)
class Assignments(Source):
    variant: str | None
    experiment: str | None
    control: str | bool
    cluster: str | None
    covariates: tuple[str, ...]
    dimensions: tuple[str, ...]
    segments: tuple[str, ...]
    id_type: str | None = None
    unreachable: Mapping[str, str] = field(default_factory=dict)  # This says why its units cannot have these metrics.


@dataclass(frozen=True)
class Route:
    """How a fact's events reach the units of one id type."""

    own: str | None  # This column holds the unit's own id.
    linked: Mapping[str, str]  # These columns, by id type, reach it through the identities.
    has_link_times: bool  # Some link can be known to have been made before an exposure.


@dataclass(frozen=True, kw_only=True)
class Fact(Source):
    name: str
    timed: bool  # Both it and the assignments have a timestamp.
    daily: bool | None  # Whether its rows are daily totals is detected where this is None.
    routes: Mapping[str, Route] = field(default_factory=dict)  # These are by the units' id type.
