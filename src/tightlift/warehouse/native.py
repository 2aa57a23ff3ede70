"""The sessions that dbt gives a Python model which it runs itself. PySpark's and BigFrames' are untested."""

from __future__ import annotations

import json
import uuid
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from tightlift.catalogue.engines import BIGQUERY, DATABRICKS, DUCKDB, SNOWFLAKE
from tightlift.catalogue.layout import Kind, Schema
from tightlift.warehouse.base import Values, Warehouse

ROWS_AT_ONCE = 10_000
PANDAS_TYPES = {
    "text": "string",
    "bigint": "Int64",
    "double": "Float64",
    "boolean": "boolean",
    "date": "date32[pyarrow]",
}


def _columns(schema: Schema, rows: list[Values]) -> Iterator[tuple[str, Kind, Values]]:
    return zip(schema, schema.values(), zip(*rows, strict=True) if rows else [()] * len(schema), strict=True)


def _view_name() -> str:
    return f"tightlift_{uuid.uuid4().hex}"


class DuckDB(Warehouse):
    engine = DUCKDB

    def query(self, sql: str) -> list[Values]:
        return self.session.execute(sql).fetchall()

    def gathered(self, keys: Sequence[str], texts: Sequence[str], number: str, source: str) -> list[Values]:
        """The same few texts fill millions of rows. They travel as arrays of hashes, so that each is made only once."""
        each_text = " union ".join(f"select distinct {text} as text from {source}" for text in texts)
        known = self.query(f"select hash(text), text from ({each_text}) order by 1")
        hashes, spelled = np.array([row[0] for row in known], np.uint64), np.array([row[1] for row in known], object)
        if len(set(hashes)) < len(hashes):
            return super().gathered(keys, texts, number, source)
        lists = [*(f"list(hash({text}))" for text in texts), f"list({number})"]
        selected = ", ".join(f"{column} as c{at}" for at, column in enumerate([*keys, *lists]))
        found = list(self.session.execute(f"select {selected} from {source} group by all").fetchnumpy().values())
        of_keys = [column.tolist() for column in found[: len(keys)]]
        of_texts = [[spelled[hashes.searchsorted(own)].tolist() for own in each] for each in found[len(keys) : -1]]
        return list(zip(*of_keys, *of_texts, [own.tolist() for own in found[-1]], strict=True))

    def name(self, ref: Any) -> str:
        return f"({ref.sql_query()})"

    def _table(self, schema: Schema, rows: Iterable[Values]) -> Any:
        remaining, name = iter(rows), _view_name()
        chunk = list(islice(remaining, ROWS_AT_ONCE))
        if len(chunk) < ROWS_AT_ONCE:
            return self.session.sql(self._select(schema, chunk))
        # A back-fill has too many rows to hold as Python objects, so they are handed to DuckDB as they come.
        self.session.execute(f"create temp table {name} ({self.column_list(schema)})")
        while chunk:
            self.session.execute(f"insert into {name} {self._select(schema, chunk)}")
            chunk = list(islice(remaining, ROWS_AT_ONCE))
        return self.session.table(name)

    def _select(self, schema: Schema, rows: list[Values]) -> str:
        """JSON keeps every digit of a double, and spares the build the half second that importing pandas takes."""
        return "select " + ", ".join(
            f"unnest(from_json_strict({self.text(json.dumps(values, default=str))}, '[\"{kind}\"]')) as {name}"
            for name, kind, values in _columns(schema, rows)
        )


class PySpark(Warehouse):
    engine = DATABRICKS

    def query(self, sql: str) -> list[Values]:
        return [tuple(row) for row in self.session.sql(sql).collect()]

    def name(self, ref: Any) -> str:
        name = _view_name()
        ref.createOrReplaceTempView(name)
        return name

    def _table(self, schema: Schema, rows: Iterable[Values]) -> Any:
        return self.session.createDataFrame(list(rows), self.column_list(schema))


class Snowpark(Warehouse):
    engine = SNOWFLAKE

    def query(self, sql: str) -> list[Values]:
        return [tuple(row) for row in self.session.sql(sql).collect()]

    def name(self, ref: Any) -> str:
        return ref.table_name

    def _table(self, schema: Schema, rows: Iterable[Values]) -> Any:
        from snowflake.snowpark import types

        of_kind = {
            "text": types.StringType,
            "bigint": types.LongType,
            "double": types.DoubleType,
            "boolean": types.BooleanType,
            "date": types.DateType,
        }
        fields = [types.StructField(name, of_kind[kind]()) for name, kind in schema.items()]
        return self.session.create_dataframe(list(rows), types.StructType(fields))


class BigFrames(Warehouse):
    engine = BIGQUERY

    def query(self, sql: str) -> list[Values]:
        return [tuple(row.values()) for row in self.session.bqclient.query(sql).result()]

    def name(self, ref: Any) -> str:
        return f"({ref.sql})"

    def _table(self, schema: Schema, rows: Iterable[Values]) -> Any:
        import pandas as pd

        columns = {name: pd.array(own, dtype=PANDAS_TYPES[kind]) for name, kind, own in _columns(schema, list(rows))}
        return self.session.read_pandas(pd.DataFrame(columns))
