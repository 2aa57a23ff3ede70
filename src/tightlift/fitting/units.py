"""The unit rows of one problem, and where its features lie in the design relation."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from tightlift.errors import Unavailable
from tightlift.fitting.expressions import Expression, column
from tightlift.stats.sample import Sample

BUCKETS = 1000
BUCKET = column("bucket")


@dataclass(frozen=True)
class Column:
    """A column of the design, which holds a feature minus `shift`."""

    name: str
    shift: float


@dataclass(frozen=True, eq=False)
class Units:
    """The units of one experiment, look and period on which no feature in `present` is NULL, with their moments."""

    experiment_id: str
    look: int
    sample: Sample
    columns: Mapping[str, Column]
    present: Sequence[str] = ()
    clustered: bool = False
    period: int = 1  # the allocation period in which these units entered

    def column(self, feature: str) -> Column:
        if feature not in self.columns:
            raise Unavailable(f"the unit rows lack {feature}")
        return self.columns[feature]

    def shifted(self, feature: str) -> Expression:
        return column(self.column(feature).name)

    def value(self, feature: str) -> Expression:
        return self.shifted(feature) + float(self.column(feature).shift)

    def count(self, arm: str) -> float:
        if arm not in self.sample.arms:
            raise Unavailable(f"{arm} has no units")
        return float(self.sample.arms[arm].units)

    def mean(self, feature: str, arm: str) -> float:
        (position,) = self.sample.index([feature])
        return float(self.sample.arms[arm].total.mean[position] + self.sample.origin.get(feature, 0.0))

    @property
    def required_columns(self) -> list[str]:
        return sorted({self.columns[feature].name for feature in self.present})

    def identity(self, features: Iterable[str]) -> Hashable:
        """Equal for two problems that read the same values of these features from the same rows."""
        return self.experiment_id, self.look, self.period, *self.required_columns, tuple(map(self.column, features))
