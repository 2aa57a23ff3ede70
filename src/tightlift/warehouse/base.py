from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal

Kind = Literal["text", "bigint", "double", "boolean"]
Schema = Mapping[str, Kind]
Row = Mapping[str, Any]
Cells = tuple[Any, ...]


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


_CONVERTERS: dict[Kind, Callable[[Any], Any]] = {
    "text": str,
    "bigint": round,
    "double": _finite,
    "boolean": bool,
}


class Warehouse(ABC):
    double = "double precision"
    backslash_escapes = False
    most_aggregates = 1000
    fence = ""  # ends a nested SELECT that the planner must not inline

    @abstractmethod
    def query(self, sql: str) -> list[Cells]: ...

    @abstractmethod
    def name(self, ref: Any) -> str:
        """SQL that stands for what `dbt.ref` returned."""

    @abstractmethod
    def _table(self, schema: Schema, rows: list[Cells]) -> Any: ...

    def table(self, schema: Schema, rows: Iterable[Row]) -> Any:
        """What a Python model returns. Its types are the declared ones even if it is empty."""
        columns = [(name, _CONVERTERS[kind]) for name, kind in schema.items()]
        return self._table(
            schema,
            [
                tuple([None if (cell := row.get(name)) is None else convert(cell) for name, convert in columns])
                for row in rows
            ],
        )

    def text(self, value: str) -> str:
        if not self.backslash_escapes:
            return "'" + value.replace("'", "''") + "'"
        for plain, escaped in [("\\", "\\\\"), ("'", "\\'"), ("\n", "\\n"), ("\r", "\\r"), ("$", "\\u0024")]:
            value = value.replace(plain, escaped)
        return f"'{value}'"

    def number(self, value: float) -> str:
        return f"cast('{float(value)!r}' as {self.double})"

    def select_values(self, names: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
        values = ", ".join(f"({', '.join(row)})" for row in rows)
        return f"select * from (values {values}) as literal_rows ({', '.join(names)})"


class SparkDialect(Warehouse):
    double = "double"
    backslash_escapes = True
    most_aggregates = 90

    @staticmethod
    def columns(schema: Schema) -> str:
        return ", ".join(f"{name} {kind.replace('text', 'string')}" for name, kind in schema.items())
