"""The sessions that dbt gives a Python model which it runs itself. PySpark's and BigFrames' are untested."""

from __future__ import annotations

import uuid
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

from tightlift.catalogue.engines import BIGQUERY, DATABRICKS, DUCKDB, SNOWFLAKE
from tightlift.catalogue.layout import Schema
from tightlift.warehouse.base import Values, Warehouse

ROWS_AT_ONCE = 50_000
PANDAS_TYPES = {"text": "string", "bigint": "Int64", "double": "Float64", "boolean": "boolean"}


def _frame(schema: Schema, rows: list[Values]) -> Any:
    import pandas as pd

    columns = zip(*rows, strict=True) if rows else [()] * len(schema)
    return pd.DataFrame(
        {
            name: pd.array(values, dtype=PANDAS_TYPES[kind])
            for (name, kind), values in zip(schema.items(), columns, strict=True)
        }
    )


def _view_name() -> str:
    return f"tightlift_{uuid.uuid4().hex}"


class DuckDB(Warehouse):
    engine = DUCKDB

    def query(self, sql: str) -> list[Values]:
        return self.session.execute(sql).fetchall()

    def gathered(self, keys: Sequence[str], columns: Sequence[str], source: str) -> list[Values]:
        lists = [f"list({column})" for column in columns]
        return self.query(f"select {', '.join([*keys, *lists])} from {source} group by all")

    def name(self, ref: Any) -> str:
        return f"({ref.sql_query()})"

    def _table(self, schema: Schema, rows: Iterable[Values]) -> Any:
        casts = ", ".join(f"cast({name} as {kind}) as {name}" for name, kind in schema.items())
        remaining, name = iter(rows), _view_name()
        chunk = list(islice(remaining, ROWS_AT_ONCE))
        if len(chunk) < ROWS_AT_ONCE:
            return self.session.from_df(_frame(schema, chunk)).select(casts)
        # A back-fill has too many rows to hold as Python objects, so they are handed to DuckDB as they come.
        self.session.execute(f"create temp table {name} ({self.column_list(schema)})")
        while chunk:
            self.session.from_df(_frame(schema, chunk)).select(casts).insert_into(name)
            chunk = list(islice(remaining, ROWS_AT_ONCE))
        return self.session.table(name)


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
        return self.session.read_pandas(_frame(schema, list(rows)))
