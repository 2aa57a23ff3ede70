"""Queries on the connection that dbt makes from the user's project and profile."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

from dbt.adapters.factory import get_adapter_by_type
from dbt.cli.main import dbtRunner

from tightlift.errors import TightliftError


@contextmanager
def selecting(arguments: Sequence[str]) -> Iterator[Callable[[str], list[dict[str, Any]]]]:
    """A function that runs queries on the project and profile that dbt finds, parsed once for them all.

    In a query, `{tightlift__results}` stands for that model's table.
    """
    outcome: Any = dbtRunner().invoke(["parse", "--log-level", "none", "--no-write-json", *arguments])
    if not outcome.success or outcome.result is None:
        raise TightliftError(f"dbt could not load the project: {outcome.exception}")
    tables = {
        node.name: node.relation_name
        for node in outcome.result.nodes.values()
        if node.package_name == "tightlift" and node.resource_type == "model"
    }
    adapter: Any = get_adapter_by_type(outcome.result.metadata.adapter_type)

    def select(sql: str) -> list[dict[str, Any]]:
        try:
            query = sql.format_map(tables)
        except KeyError as model:
            raise TightliftError(
                f"This dbt project has no model {model}. Add tightlift to packages.yml, and set its vars."
            ) from None
        try:
            # Unlike `dbt show`, this neither renders the query nor prints its rows. Text stays text.
            table = adapter.execute(query, fetch=True)[1]
        except Exception as error:  # Each driver raises its own kinds, and dbt wraps only some.
            reason = str(error).partition("LINE ")[0]  # without the quoted query
            raise TightliftError(
                f"Could not read tightlift's tables. If they are not built yet, build them first. {reason}"
            ) from error
        names = [name.lower() for name in table.column_names]
        rows = ([float(cell) if isinstance(cell, Decimal) else cell for cell in row] for row in table.rows)
        return [dict(zip(names, row, strict=True)) for row in rows]

    try:
        with adapter.connection_named("tightlift"):
            yield select
    finally:
        adapter.cleanup_connections()
