"""Unit rows held in numpy arrays, on which studies and tests run the same fits as the warehouse does."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tightlift.fitting.derived import derived_sample
from tightlift.fitting.driver import run
from tightlift.fitting.expressions import evaluate, in_order
from tightlift.fitting.requests import ONCE, Answer, Products
from tightlift.fitting.units import BUCKETS, Column, Units
from tightlift.stats.moments import Array, Moments
from tightlift.stats.sample import Arm, Sample

# Rows evaluated at a time, so that intermediate arrays stay in the processor's cache.
BLOCK = 16_384


class InMemory:
    """One experiment at one look. NaN stands for NULL, and units or clusters are dealt into buckets."""

    def __init__(
        self, features: Mapping[str, NDArray[Any]], variant: NDArray[Any], cluster: NDArray[Any] | None = None
    ) -> None:
        self.columns = {
            name: Column(f"z{position}", float(np.nanmean(values)))
            for position, (name, values) in enumerate(features.items(), 1)
        }
        self.design: dict[str, NDArray[Any]] = {
            column.name: features[name] - column.shift for name, column in self.columns.items()
        }
        self.clustered = cluster is not None
        randomised = np.arange(len(variant)) if cluster is None else np.unique(cluster, return_inverse=True)[1]
        self.design |= {"bucket": randomised % BUCKETS, "cluster_id": randomised}
        self.members = {str(label): variant == label for label in np.unique(variant)}
        self._arms: dict[tuple[str, ...], dict[str, Array]] = {}

    def units(self, covariates: Sequence[str] = (), present: Sequence[str] = ()) -> Units:
        """The problem on the units that have `present`, with the moments of the features they all have."""
        required = [self.columns[feature].name for feature in present]
        rows = {arm: self._arm(arm, required) for arm in self.members}
        rows = {arm: own for arm, own in rows.items() if len(own["bucket"])}
        features = [
            feature
            for feature, column in self.columns.items()
            if not any(np.isnan(own[column.name]).any() for own in rows.values())
        ]

        def problem(sample: Sample) -> Units:
            return Units("", 0, sample, self.columns, present, self.clustered)

        no_moments = [Moments(0, np.zeros(0), np.zeros((0, 0)))]
        counted = problem(Sample([], {arm: Arm(no_moments, len(own["bucket"])) for arm, own in rows.items()}))
        formulas = {feature: counted.shifted(feature) for feature in features}
        sample = run(derived_sample(counted, dict.fromkeys(rows, formulas), features), self)
        return problem(Sample(features, sample.arms, covariates, sample.origin))

    def answer(self, requests: Sequence[Products]) -> list[Answer]:
        return [self._answer(request) for request in requests]

    def rows(self, units: Units, features: Sequence[str], buckets: int) -> Array:
        names = ["bucket", *(units.column(feature).name for feature in features)]
        arms = [self._arm(arm, units.required_columns) for arm in units.sample.arms]
        rows = np.vstack([np.column_stack([arm[name] for name in names]) for arm in arms])
        return rows[rows[:, 0] < buckets]

    def _arm(self, arm: str, required: Sequence[str]) -> dict[str, Array]:
        key = (arm, *sorted(required))
        if key not in self._arms:
            kept = np.all([self.members[arm], *(~np.isnan(self.design[name]) for name in required)], axis=0)
            self._arms[key] = {name: values[kept] for name, values in self.design.items()}
        return self._arms[key]

    def _answer(self, request: Products) -> Answer:
        columns = self._arm(request.arm, request.units.required_columns)
        count = len(columns["bucket"])
        terms = [*request.left] if request.left is request.right else [*request.left, *request.right]
        nodes = in_order(terms)
        sums = np.zeros((len(request.left), len(request.right)))
        block = count if request.by_cluster else BLOCK
        for start in range(0, count, block):
            rows = {name: values[start : start + block] for name, values in columns.items()}
            values = evaluate(nodes, rows)
            table = np.empty((len(terms), len(rows["bucket"])))
            for position, term in enumerate(terms):
                table[position] = values[term]
            if request.by_cluster:
                cluster = np.unique(rows["cluster_id"], return_inverse=True)[1]
                table = np.array([np.bincount(cluster, row) for row in table])
                table[[term is ONCE for term in terms]] = 1
            sums += table[: len(request.left)] @ table[-len(request.right) :].T
        # A NULL shows as a shortfall of rows, as it does in the warehouse.
        return Answer(sums, 0 if np.isnan(sums).any() else count)
