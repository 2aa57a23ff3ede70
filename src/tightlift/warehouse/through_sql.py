"""Engines that run no Python: the model runs in dbt's process, and speaks to them in SQL alone."""

from __future__ import annotations

import json
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from tightlift.catalogue.engines import POSTGRES, SPARK
from tightlift.catalogue.layout import Schema
from tightlift.warehouse.base import Values, Warehouse, spark_columns

Table = tuple[Schema, Iterable[Values]]

CHARACTERS_PER_STATEMENT = 8_000_000


class ThroughSql(Warehouse):
    def __init__(self, execute: Callable[[str], Any]) -> None:
        super().__init__(execute)
        self.execute = execute

    def query(self, sql: str) -> list[Values]:
        return [tuple(row) for row in self.execute(sql).fetchall()]

    def name(self, ref: Any) -> str:
        return str(ref)

    def _table(self, schema: Schema, rows: Iterable[Values]) -> Table:
        return schema, rows

    @abstractmethod
    def create_table(self, relation: str, table: Table) -> None: ...

    def _json_arrays(self, schema: Schema, rows: Iterable[Values]) -> Iterator[str]:
        """Literals, at least one. JSON keeps every digit of a double, and keeps text apart from SQL."""
        batch: list[str] = []
        size = 0
        for row in rows:
            batch.append(json.dumps({k: v for k, v in zip(schema, row, strict=True) if v is not None}))
            size += len(batch[-1])
            if size > CHARACTERS_PER_STATEMENT:
                yield self.text(f"[{','.join(batch)}]")
                batch, size = [], 0
        yield self.text(f"[{','.join(batch)}]")


class Postgres(ThroughSql):
    engine = POSTGRES

    def create_table(self, relation: str, table: Table) -> None:
        columns = ", ".join(f"{name} {kind.replace('double', self.engine.double)}" for name, kind in table[0].items())
        self.execute(f"create table {relation} ({columns})")
        for rows in self._json_arrays(*table):
            self.execute(f"insert into {relation} select * from json_to_recordset({rows}) as given ({columns})")


class Spark(ThroughSql):
    engine = SPARK

    def create_table(self, relation: str, table: Table) -> None:
        struct = f"'array<struct<{spark_columns(table[0])}>>'"
        target = f"create table {relation} using parquet as"
        for rows in self._json_arrays(*table):
            self.execute(f"{target} select inline(from_json({rows}, {struct}, map('mode', 'FAILFAST')))")
            target = f"insert into {relation}"


BY_ADAPTER: dict[str, type[ThroughSql]] = {each.engine.name: each for each in (Postgres, Spark)}
