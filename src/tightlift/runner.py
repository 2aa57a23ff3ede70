"""dbt, with this package's Python models run in its own process. This is the only place that alters dbt."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from dbt.adapters.base.impl import BaseAdapter
from dbt.adapters.contracts.connection import AdapterResponse
from dbt.cli.main import cli

from tightlift.errors import TightliftError
from tightlift.warehouse.through_sql import BY_ADAPTER

RUNNER_IS_ON = "TIGHTLIFT_RUNNER"  # The materialization tightlift_python looks for this variable.


@contextmanager
def python_models_in_process() -> Iterator[None]:
    """While this lasts, dbt runs models materialized as tightlift_python itself, on the user's connection."""
    adapters: Any = BaseAdapter
    usual_submit, usual_setting = adapters.submit_python_job, os.environ.get(RUNNER_IS_ON, "")

    def submit(adapter: Any, parsed_model: dict[str, Any], compiled_code: str) -> AdapterResponse:
        if parsed_model["config"]["materialized"] != "tightlift_python":
            return usual_submit(adapter, parsed_model, compiled_code)
        if adapter.type() not in BY_ADAPTER:
            raise TightliftError(f"tightlift does not support the adapter {adapter.type()}.")
        session = BY_ADAPTER[adapter.type()](lambda sql: adapter.connections.add_query(sql, abridge_sql_log=True)[1])
        exec(compile(compiled_code, parsed_model["path"], "exec"), {"session": session})
        return AdapterResponse(_message="OK")

    adapters.submit_python_job, os.environ[RUNNER_IS_ON] = submit, "on"
    try:
        yield
    finally:
        adapters.submit_python_job, os.environ[RUNNER_IS_ON] = usual_submit, usual_setting


def run_dbt(arguments: Sequence[str]) -> None:
    """dbt's own command line, so its log, usage errors and exit code are unchanged."""
    with python_models_in_process():
        cli.main(list(arguments), prog_name="tightlift")
