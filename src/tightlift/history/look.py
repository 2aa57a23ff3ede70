"""One look, decoded from its rows of tightlift__moments."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tightlift.catalogue.layout import AA_SEGMENT, ALL
from tightlift.config.features import SIZE, Feature
from tightlift.stats.clusters import clustered_arm
from tightlift.stats.moments import Moments
from tightlift.stats.sample import Arm, Sample


class Slice(NamedTuple):
    population: str = ALL
    segment: str = ALL
    segment_value: str = ALL


EVERYONE = Slice()


class Tally(NamedTuple):
    variant: str
    feature: str
    other_feature: str | None = None


StoredRow = tuple[str, str, str, str, int, str, str, str, float, str]
COLUMNS = "population, segment, segment_value, variant, fold, statistic, feature, other_feature, value, detail"


class _Group:
    def __init__(self) -> None:
        self.count = 0.0
        self.means: dict[str, float] = {}
        self.comoments: dict[tuple[str, str], float] = {}

    def moments(self, position: Mapping[str, int]) -> Moments:
        comoment = np.zeros((len(position), len(position)))
        rows, columns = self.pairs(position)
        comoment[rows, columns] = comoment[columns, rows] = list(self.comoments.values())
        mean = np.array([self.means[feature] for feature in position])
        return Moments(self.count, mean, comoment).without_rounding(np.zeros(len(position)))

    def pairs(self, position: Mapping[str, int]) -> tuple[list[int], list[int]]:
        return [position[one] for one, _ in self.comoments], [position[other] for _, other in self.comoments]


@dataclass(frozen=True)
class Folds:
    """A slice's moments by arm and fold, as stored: of cluster totals, where there are clusters."""

    features: list[str]
    by_arm: dict[str, dict[int, Moments]]
    stored: np.typing.NDArray[np.bool_]


class Look:
    def __init__(self, experiment_id: str, number: int, rows: Iterable[StoredRow]) -> None:
        self.experiment_id, self.number = experiment_id, number
        self.origin: dict[str, float] = {}
        self.fits: dict[tuple[str, Tally], str] = {}  # JSON, by the kind of model, arm and metric
        self._groups: dict[Slice, dict[tuple[str, int], _Group]] = defaultdict(dict)
        self._tallies: dict[tuple[str, Slice], dict[Tally, float]] = defaultdict(dict)
        self._samples: dict[Slice, Sample] = {}

        groups: dict[tuple[str, str, str, str, int], _Group] = defaultdict(_Group)
        for row in rows:
            statistic, feature, other_feature, value, detail = row[5:]
            if statistic == "comoment":
                groups[row[:5]].comoments[feature, other_feature] = value
            elif statistic == "mean":
                groups[row[:5]].means.setdefault(feature, value)
            elif statistic == "offset":  # the same mean with more digits, measured from its origin
                groups[row[:5]].means[feature] = value
            elif statistic == "count":
                groups[row[:5]].count = value
            elif statistic == "origin":
                self.origin[feature] = value
            elif detail is not None:
                self.fits[statistic, Tally(row[3], feature)] = detail
            else:
                self._tallies[statistic, Slice(*row[:3])][Tally(row[3], feature, other_feature)] = value
        for key in sorted(groups):
            self._groups[Slice(*key[:3])][key[3:]] = groups[key]

    @property
    def segments(self) -> list[tuple[str, str]]:
        """(segment, value), starting with all units."""
        found = {(each.segment, each.segment_value) for each in self._groups if each.segment not in (ALL, AA_SEGMENT)}
        return [(ALL, ALL), *sorted(found)]

    def counts(self, where: Slice = EVERYONE) -> dict[str, float]:
        """How many were randomised to each arm: units, or clusters."""
        counts: dict[str, float] = defaultdict(float)
        for (variant, _), group in self._groups.get(where, {}).items():
            counts[variant] += group.count
        return dict(counts)

    def tallies(self, statistic: str, where: Slice = EVERYONE) -> dict[Tally, float]:
        return self._tallies.get((statistic, where), {})

    def by_feature(self, statistic: str) -> dict[str, float]:
        totals: dict[str, float] = defaultdict(float)
        for tally, value in sorted(self.tallies(statistic).items()):
            totals[tally.feature] += value
        return dict(totals)

    def covariates(self, where: Slice = EVERYONE) -> list[Feature]:
        first = next(iter(self._groups.get(where, {}).values()), _Group())
        return [feature for feature in map(Feature.parse, sorted(first.means)) if feature.is_covariate]

    def folds(self, where: Slice) -> Folds:
        groups = self._groups.get(where, {})
        first = next(iter(groups.values()), _Group())
        position = {feature: index for index, feature in enumerate(sorted(first.means))}
        stored = np.zeros((len(position), len(position)), dtype=bool)
        stored[first.pairs(position)] = True
        by_arm: dict[str, dict[int, Moments]] = defaultdict(dict)
        for (variant, fold), group in groups.items():
            by_arm[variant][fold] = group.moments(position)
        return Folds(list(position), dict(by_arm), stored | stored.T)

    def sample(self, where: Slice = EVERYONE) -> Sample:
        """With no arms, where the slice has no units."""
        if where not in self._samples:
            folds = self.folds(where)
            features = folds.features
            arms = {
                variant: clustered_arm(list(own.values()), features.index(SIZE.key))
                if SIZE.key in features
                else Arm.of(list(own.values()))
                for variant, own in folds.by_arm.items()
            }
            covariates = [feature.key for feature in self.covariates(where)]
            self._samples[where] = Sample(features, arms, covariates, self.origin, folds.stored)
        return self._samples[where]

    def forget_samples(self) -> None:
        """A wide sample holds large factorisations, and a look may have thousands of segments."""
        self._samples.clear()
