"""The user's tables: the assignments, and the facts that hold events."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Source:
    name: str | None
    model: str | None
    source: tuple[str, ...] | None
    unit: str | None
    timestamp: str | None
    where: str | None

    @property
    def clock(self) -> str:
        """How a look's record names this table and its timestamp."""
        return f"{self.model or '.'.join(self.source or ())} by {self.timestamp}"


@dataclass(frozen=True, kw_only=True)
class Assignments(Source):
    variant: str | None
    experiment: str | None
    control: str | bool
    cluster: str | None
    covariates: tuple[str, ...]
    dimensions: tuple[str, ...]
    segments: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Fact(Source):
    name: str
    timed: bool  # Both it and the assignments have a timestamp.
    daily: bool | None  # Whether its rows are daily totals is detected where this is None.
