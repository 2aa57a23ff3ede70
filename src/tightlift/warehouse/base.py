from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from tightlift.catalogue.engines import Engine
from tightlift.catalogue.layout import Kind, Schema

Row = Mapping[str, Any]
Values = tuple[Any, ...]


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


_CONVERTERS: dict[Kind, Callable[[Any], Any]] = {
    "text": str,
    "bigint": round,
    "double": _finite,
    "boolean": bool,
    "date": lambda day: day,
}


def gather(rows: Iterable[Values], keys: int) -> list[Values]:
    """A row for each value of the first `keys` columns, with a sequence in each of the others."""
    groups = defaultdict(list)
    for row in rows:
        groups[row[:keys]].append(row[keys:])
    return [(*key, *zip(*own, strict=True)) for key, own in groups.items()]


class Warehouse(ABC):
    engine: Engine

    def __init__(self, session: Any) -> None:
        self.session, self.most_aggregates = session, self.engine.most_aggregates

    @abstractmethod
    def query(self, sql: str) -> list[Values]: ...

    def gathered(self, keys: Sequence[str], texts: Sequence[str], number: str, source: str) -> list[Values]:
        """A row for each value of `keys`, with a sequence for each other column. `source` is all that follows FROM."""
        return gather(self.query(f"select {', '.join([*keys, *texts, number])} from {source}"), len(keys))

    @abstractmethod
    def name(self, ref: Any) -> str:
        """SQL that stands for what `dbt.ref` returned."""

    @abstractmethod
    def _table(self, schema: Schema, rows: Iterable[Values]) -> Any: ...

    def table(self, schema: Schema, rows: Iterable[Row]) -> Any:
        """What a Python model returns. Its types are the declared ones even if it is empty."""
        columns = [(name, _CONVERTERS[kind]) for name, kind in schema.items()]
        return self._table(
            schema,
            (
                tuple([None if (value := row.get(name)) is None else convert(value) for name, convert in columns])
                for row in rows
            ),
        )

    def text(self, value: str) -> str:
        return self.engine.quoted(value)

    def number(self, value: float) -> str:
        return f"cast('{float(value)!r}' as {self.engine.double})"

    def select_values(self, names: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
        if not self.engine.selects_from_values:
            cells = (", ".join(f"{value} as {name}" for value, name in zip(row, names, strict=True)) for row in rows)
            return f"select * from unnest([{', '.join(f'struct({each})' for each in cells)}])"
        values = ", ".join(f"({', '.join(row)})" for row in rows)
        return f"select * from (values {values}) as literal_rows ({', '.join(names)})"

    def column_list(self, schema: Schema) -> str:
        return ", ".join(f"{name} {self.engine.type_of(kind)}" for name, kind in schema.items())
