"""A Python model that runs in dbt's process, and reaches its engine over the profile's connection."""

from __future__ import annotations

import json
import tempfile
from abc import abstractmethod
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any

from tightlift.catalogue.engines import BIGQUERY, DATABRICKS, POSTGRES, SNOWFLAKE, SPARK, STATEMENT_MARGIN
from tightlift.catalogue.layout import Schema
from tightlift.warehouse.base import Values, Warehouse

Table = tuple[Schema, Iterable[Values]]

# Longer statements are no faster, and an engine holds several copies of one as it parses.
MOST_BYTES = 8_000_000


class ThroughSql(Warehouse):
    """Its session is the dbt adapter's connection manager."""

    def execute(self, sql: str) -> Any:
        """The driver's own cursor, because dbt's tables would guess each column's type again."""
        return self.session.add_query(sql, abridge_sql_log=True)[1]

    def query(self, sql: str) -> list[Values]:
        return [tuple(row) for row in self.execute(sql).fetchall()]

    def name(self, ref: Any) -> str:
        return str(ref)

    def _table(self, schema: Schema, rows: Iterable[Values]) -> Table:
        return schema, rows

    @abstractmethod
    def create_table(self, relation: str, table: Table) -> None: ...

    def _batches(self, rows: Iterable[str], most_rows: int | None = None) -> Iterator[str]:
        """Rows of SQL, joined by commas into as few pieces as will each fit in a statement."""
        room = min(self.engine.longest_statement, MOST_BYTES) - STATEMENT_MARGIN
        batch: list[str] = []
        size = 0
        for row in rows:
            length = len(row.encode()) + 1
            if batch and (size + length > room or len(batch) == most_rows):
                yield ",".join(batch)
                batch, size = [], 0
            batch.append(row)
            size += length
        if batch:
            yield ",".join(batch)

    def _json_arrays(self, schema: Schema, rows: Iterable[Values]) -> Iterator[str]:
        """Literals, at least one. JSON keeps every digit of a double, and keeps text apart from SQL."""
        batches = self._batches(self.engine.escaped(_json_object(schema, row)) for row in rows)
        yield f"'[{next(batches, '')}]'"
        yield from (f"'[{batch}]'" for batch in batches)


def _json_object(schema: Schema, row: Iterable[Any]) -> str:
    return json.dumps({name: value for name, value in zip(schema, row, strict=True) if value is not None}, default=str)


class Postgres(ThroughSql):
    engine = POSTGRES

    def create_table(self, relation: str, table: Table) -> None:
        columns = self.column_list(table[0])
        self.execute(f"create table {relation} ({columns})")
        for rows in self._json_arrays(*table):
            self.execute(f"insert into {relation} select * from json_to_recordset({rows}) as given ({columns})")


class Spark(ThroughSql):
    engine = SPARK
    file_format = "parquet"

    def create_table(self, relation: str, table: Table) -> None:
        struct = f"'array<struct<{self.column_list(table[0])}>>'"
        target = f"create table {relation} using {self.file_format} as"
        for rows in self._json_arrays(*table):
            self.execute(f"{target} select inline(from_json({rows}, {struct}, map('mode', 'FAILFAST')))")
            target = f"insert into {relation}"


class Databricks(Spark):
    engine = DATABRICKS
    file_format = "delta"


class Snowflake(ThroughSql):
    engine = SNOWFLAKE
    most_values = 16_384  # Snowflake takes no more rows than this in one VALUES clause.

    def query(self, sql: str) -> list[Values]:
        """Its connector gives a Decimal for a number with a scale, which would not mix with floats."""
        rows = super().query(sql)
        return [tuple(float(cell) if isinstance(cell, Decimal) else cell for cell in row) for row in rows]

    def create_table(self, relation: str, table: Table) -> None:
        """Every cell is sent as text. Bare numbers in VALUES would be rounded to a scale that their column shares."""
        schema, rows = table
        self.execute(f"create transient table {relation} ({self.column_list(schema)})")
        casts = ", ".join(f"cast({name} as {self.engine.type_of(kind)})" for name, kind in schema.items())
        literals = (f"({','.join('null' if cell is None else self.text(str(cell)) for cell in row)})" for row in rows)
        for batch in self._batches(literals, self.most_values):
            self.execute(f"insert into {relation} select {casts} from (values {batch}) as given ({', '.join(schema)})")


class BigQuery(ThroughSql):
    engine = BIGQUERY

    def execute(self, sql: str) -> Any:
        return self.session.raw_execute(sql)[1]

    def query(self, sql: str) -> list[Values]:
        return [tuple(row) for row in self.execute(sql)]

    def name(self, ref: Any) -> str:
        """dbt-bigquery strips the backticks from a Python model's refs, and a project's id may need them."""
        return ".".join(f"`{part}`" for part in str(ref).rsplit(".", 2))

    def create_table(self, relation: str, table: Table) -> None:
        """A load job takes any number of rows. Integers go as text, since it reads a JSON number as a double."""
        from google.cloud import bigquery

        schema, rows = table
        self.execute(f"create table {relation} ({self.column_list(schema)})")
        with tempfile.NamedTemporaryFile() as file:
            for row in rows:
                cells = (str(cell) if type(cell) is int else cell for cell in row)
                file.write(f"{_json_object(schema, cells)}\n".encode())
            if not file.tell():
                return
            job = bigquery.LoadJobConfig(
                schema=[bigquery.SchemaField(name, self.engine.type_of(kind).upper()) for name, kind in schema.items()],
                source_format="NEWLINE_DELIMITED_JSON",
                write_disposition="WRITE_TRUNCATE",  # A job that is sent twice must not double the rows.
            )
            client = self.session.get_thread_connection().handle
            with self.session.exception_handler(f"load {relation}"):
                client.load_table_from_file(file, relation.replace("`", ""), rewind=True, job_config=job).result()


BY_ADAPTER: dict[str, type[ThroughSql]] = {
    each.engine.name: each for each in (Postgres, Spark, Databricks, Snowflake, BigQuery)
}
