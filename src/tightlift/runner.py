"""All of tightlift's contact with dbt's internals."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any
from unittest.mock import patch

from dbt.adapters.base.impl import BaseAdapter
from dbt.adapters.contracts.connection import AdapterResponse
from dbt.cli.main import cli, dbtRunner

from tightlift.errors import TightliftError
from tightlift.warehouse.through_sql import ENGINES


@contextmanager
def python_models_in_process() -> Iterator[None]:
    """While this lasts, dbt runs models materialized as tightlift_python itself, on the user's connection."""
    usual_submit = BaseAdapter.submit_python_job

    def submit(adapter: Any, parsed_model: dict[str, Any], compiled_code: str) -> AdapterResponse:
        if parsed_model["config"]["materialized"] != "tightlift_python":
            return usual_submit(adapter, parsed_model, compiled_code)
        if adapter.type() not in ENGINES:
            raise TightliftError(f"tightlift does not support the adapter {adapter.type()}.")
        session = ENGINES[adapter.type()](
            lambda sql: adapter.connections.add_query(sql, abridge_sql_log=True)[1]
        )
        exec(compile(compiled_code, parsed_model["path"], "exec"), {"session": session})
        return AdapterResponse(_message="OK")

    with patch.object(BaseAdapter, "submit_python_job", submit), patch.dict(os.environ, TIGHTLIFT_RUNNER="on"):
        yield


def run_dbt(arguments: Sequence[str]) -> None:
    """dbt's own command line, so its log, usage errors and exit code are unchanged."""
    with python_models_in_process():
        cli.main(list(arguments), prog_name="tightlift")


def select(sql: str, arguments: Sequence[str]) -> list[dict[str, Any]]:
    """The rows of a query, which may use ref(), on the project and profile that dbt finds."""
    outcome: Any = dbtRunner().invoke(
        ["show", "--inline", sql, "--limit", "-1", "--log-level", "none", "--no-write-json", *arguments]
    )
    if not outcome.success:
        raise TightliftError(f"dbt could not read the tables: {outcome.exception or outcome.result[0].message}")
    table = outcome.result[0].agate_table
    return [dict(zip(map(str.lower, table.column_names), row, strict=True)) for row in table.rows]
