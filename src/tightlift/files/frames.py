"""Tables whose columns already have types: pandas, Polars, Arrow and Parquet."""

from __future__ import annotations

from typing import Any, Protocol

import duckdb
import pandas as pd

from tightlift.errors import TightliftError
from tightlift.files.table import Table, tidy

KEPT_TYPES = ("boolean", "float", "double", "tinyint", "smallint", "integer", "bigint")


class Frame(Protocol):
    """A pandas or Polars DataFrame, an Arrow table, or anything else that gives an Arrow stream."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


class _Stream:
    """DuckDB would ask pyarrow to convert a frame that it knows. It reads a bare stream by itself."""

    def __init__(self, frame: Frame) -> None:
        self._frame = frame

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object:
        return self._frame.__arrow_c_stream__(requested_schema)


def read_frame(frame: Frame) -> Table:
    """Rows are numbered by position, from 0."""
    if isinstance(frame, pd.DataFrame):
        named = [name for name in frame.index.names if name is not None and name not in frame.columns]
        return _table(frame.reset_index(named) if named else frame, first_row=0)
    if not hasattr(frame, "__arrow_c_stream__"):
        advice = " Call its collect() first." if hasattr(frame, "collect") else ""
        raise TightliftError(f"Give a pandas, Polars or Arrow table, or a path, not a {type(frame).__name__}.{advice}")
    with duckdb.connect() as database:
        return from_relation(database.from_arrow(_Stream(frame)), first_row=0)


def from_relation(relation: duckdb.DuckDBPyRelation, first_row: int) -> Table:
    """A whole decimal may be a long id, which a double would round, so it goes as text."""
    columns = []
    for place, kind in enumerate(relation.types, 1):
        is_fraction = kind.id == "decimal" and dict(kind.children)["scale"] != 0
        columns.append(f"#{place}" if kind.id in KEPT_TYPES else f"#{place}::{'double' if is_fraction else 'varchar'}")
    return _table(relation.project(", ".join(columns)).df().set_axis(relation.columns, axis=1), first_row)


def _table(frame: pd.DataFrame, first_row: int) -> Table:
    cells = frame.set_axis(range(frame.shape[1]), axis=1).set_axis(range(first_row, first_row + len(frame)))
    return Table([tidy(str(name)) for name in frame.columns], cells)
