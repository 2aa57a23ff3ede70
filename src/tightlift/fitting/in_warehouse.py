"""Answers requests with portable aggregate SQL over the design: a row per experiment, look and unit."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from tightlift.fitting.rendering import ONCE_SQL, Shape, render
from tightlift.fitting.requests import Answer, Products
from tightlift.fitting.units import Units
from tightlift.stats.moments import Array

# These keep a statement under the megabyte that BigQuery and Snowflake accept, and quick to plan.
MOST_CHARACTERS = 400_000
MOST_SCANS = 24
# These columns lead each row of parameters.
REQUEST_KEY = ("request_id", "experiment_id", "look", "period", "variant")


class Warehouse(Protocol):
    @property
    def most_aggregates(self) -> int:
        """In one SELECT."""

    def query(self, sql: str, /) -> Sequence[Sequence[Any]]: ...

    def text(self, value: str, /) -> str:
        """A string literal."""

    def number(self, value: float, /) -> str:
        """An exact double literal."""

    def select_values(self, names: Sequence[str], rows: Sequence[Sequence[str]], /) -> str:
        """A SELECT of rows of literals."""


@dataclass(frozen=True)
class _Scan:
    """One aggregation. Its result rows hold a request, an offset, the number of units, and the sums."""

    source: str
    offset: str | None  # the column, if any, that moves the sums down the matrix
    sums: Sequence[str]
    cells: Sequence[tuple[int, int]]  # where the sums belong in the matrix

    def sql(self, position: int, width: int) -> str:
        sums = [*self.sums, *["0"] * (width - len(self.sums))]
        return (
            f"select {position} as scan_id, request_id, {self.offset or 0} as row_offset, sum(n) as unit_count, "
            + ", ".join(f"{each} as s{index}" for index, each in enumerate(sums))
            + f"\nfrom {self.source}\ngroup by request_id{f', {self.offset}' if self.offset else ''}"
        )


@dataclass(frozen=True)
class InWarehouse:
    warehouse: Warehouse
    design: str  # the relation's name, as it is written in SQL
    # Ends each nested SELECT. Postgres needs "offset 0", or it works a shared formula out anew for each sum.
    fence: str = ""

    def answer(self, requests: Sequence[Products]) -> list[Answer]:
        sums = [np.zeros((len(request.left), len(request.right))) for request in requests]
        counts = [0.0] * len(requests)
        for scans in _statements(self._scans(requests)):
            width = max(len(scan.sums) for scan in scans)
            sql = "\nunion all\n".join(scan.sql(position, width) for position, scan in enumerate(scans))
            for position, request, offset, count, *values in self.warehouse.query(sql):
                rows, columns = np.array(scans[int(position)].cells).T
                sums[int(request)][rows + int(offset), columns] = np.array(values[: len(rows)], dtype=float)
                counts[int(request)] = float(count)
        for request, matrix in zip(requests, sums, strict=True):
            if request.symmetric:
                below = np.tril_indices(len(request.right), -1)
                matrix[below] = matrix.T[below]
        return [Answer(*each) for each in zip(sums, counts, strict=True)]

    def rows(self, units: Units, features: Sequence[str], buckets: int) -> Array:
        text = self.warehouse.text
        names = ["bucket", *(units.column(feature).name for feature in features)]
        conditions = [
            f"experiment_id = {text(units.experiment_id)}",
            f"look = {int(units.look)}",
            f"period = {int(units.period)}",
            f"variant in ({', '.join(map(text, units.sample.arms))})",
            f"bucket < {buckets}",
            *(f"{name} is not null" for name in units.required_columns),
        ]
        selected = ", ".join(f"{name} as c{position}" for position, name in enumerate(names))
        rows = self.warehouse.query(f"select {selected} from {self.design} where {' and '.join(conditions)}")
        return np.array(rows, dtype=float).reshape(-1, len(names))

    def _scans(self, requests: Sequence[Products]) -> Iterator[_Scan]:
        text, number = self.warehouse.text, self.warehouse.number
        by_shape: dict[Shape, list[list[str]]] = defaultdict(list)
        for position, request in enumerate(requests):
            shape, parameters = render(request, number)
            units = request.units
            key = [
                str(position),
                text(units.experiment_id),
                str(int(units.look)),
                str(int(units.period)),
                text(request.arm),
            ]
            by_shape[shape].append(key + [text(p) if isinstance(p, str) else number(p) for p in parameters])
        for shape, rows in by_shape.items():
            at_once = max(MOST_CHARACTERS // max(len(", ".join(row)) for row in rows), 1)
            for start in range(0, len(rows), at_once):
                yield from self._aggregations(shape, self._terms(shape, rows[start : start + at_once]))

    def _terms(self, shape: Shape, parameters: Sequence[Sequence[str]]) -> str:
        """A row per request and unit (or cluster), with its count `n` and its terms t0, t1 and so on."""
        names = [f"p{position}" for position in range(len(parameters[0]) - len(REQUEST_KEY))]
        values = self.warehouse.select_values([*REQUEST_KEY, *names], parameters)
        keys = ["request_id", "cluster_id"] if shape.by_cluster else ["request_id"]
        experiments, looks = (", ".join(sorted({row[position] for row in parameters})) for position in (1, 2))
        # The join already implies these two conditions, but only a filter lets an engine skip partitions.
        conditions = [f"d.experiment_id in ({experiments})", f"d.look in ({looks})"]
        conditions += [f"d.{name} is not null" for name in shape.columns]
        sql = (
            f"select {', '.join([*keys, *shape.columns, *names])}\n"
            f"from {self.design} d join ({values}) p\n"
            "on d.experiment_id = p.experiment_id and d.look = p.look and d.period = p.period"
            " and d.variant = p.variant\n"
            f"where {' and '.join(conditions)}"
        )
        for depth, layer in enumerate(shape.layers):
            sql = f"select l{depth}.*, {', '.join(layer)}\nfrom ({sql}) l{depth} {self.fence}"

        def selected(term: str) -> str:
            return f"sum({term})" if shape.by_cluster and term != ONCE_SQL else term

        terms = ", ".join(f"{selected(term)} as {name}" for term, name in _term_names(shape).items())
        grouping = " group by request_id, cluster_id" if shape.by_cluster else ""
        return f"select request_id, {selected('(1)')} as n, {terms}\nfrom ({sql}) u{grouping}"

    def _aggregations(self, shape: Shape, terms: str) -> Iterator[_Scan]:
        names = _term_names(shape)
        left, right = ([names[term] for term in side] for side in (shape.left, shape.right))
        most = self.warehouse.most_aggregates - 1  # one more counts the units
        cells = [
            (i, j) for i in range(len(left)) for j in range(len(right)) if not (shape.symmetric and j < i < len(right))
        ]
        if len(cells) <= most:
            yield _Scan(f"({terms}) t", None, [f"sum({left[i]} * {right[j]})" for i, j in cells], cells)
            return

        # There are too many sums for one SELECT, so each unit is repeated once for every row of the matrix,
        # and each row of the matrix comes back as a row of the result.
        offsets = self.warehouse.select_values(["k"], [[str(i)] for i in range(len(left))])
        chosen = " ".join(f"when {i} then {name}" for i, name in enumerate(left))
        source = (
            f"(select t.*, k, case k {chosen} end as factor\nfrom ({terms}) t cross join ({offsets}) o {self.fence}) h"
        )
        for start in range(0, len(right), most):
            columns = range(start, min(start + most, len(right)))
            yield _Scan(source, "k", [f"sum(factor * {right[j]})" for j in columns], [(0, j) for j in columns])


def _term_names(shape: Shape) -> dict[str, str]:
    return {term: f"t{position}" for position, term in enumerate(dict.fromkeys([*shape.left, *shape.right]))}


def _statements(scans: Iterator[_Scan]) -> Iterator[list[_Scan]]:
    """The scans, gathered into as few statements as the limits allow."""
    gathered: list[_Scan] = []
    characters = 0
    for scan in scans:
        size = len(scan.sql(0, 0))
        if gathered and (len(gathered) == MOST_SCANS or characters + size > MOST_CHARACTERS):
            yield gathered
            gathered, characters = [], 0
        gathered.append(scan)
        characters += size
    if gathered:
        yield gathered
