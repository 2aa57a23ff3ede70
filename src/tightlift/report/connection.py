"""Queries on the connection that dbt makes from the user's project and profile."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

from tightlift.errors import TightliftError
from tightlift.installed_dbt import requiring_adapter


def load_project(arguments: Sequence[str]) -> tuple[Any, Any]:
    """The manifest and the adapter of the project and profile that dbt finds."""
    with requiring_adapter():
        from dbt.adapters.factory import get_adapter_by_type
        from dbt.cli.main import dbtRunner

        outcome: Any = dbtRunner().invoke(["parse", "--log-level", "none", "--no-write-json", *arguments])
    if isinstance(ours := getattr(outcome.exception, "__cause__", None), TightliftError):
        raise ours
    if not outcome.success or outcome.result is None:
        raise TightliftError(f"dbt could not load the project: {outcome.exception}")
    return outcome.result, get_adapter_by_type(outcome.result.metadata.adapter_type)


@contextmanager
def selecting(manifest: Any, adapter: Any) -> Iterator[Callable[[str], list[dict[str, Any]]]]:
    """A function that runs queries on a loaded project.

    In a query, `{tightlift__results}` stands for that model's table.
    """
    tables = {
        node.name: node.relation_name
        for node in manifest.nodes.values()
        if node.package_name == "tightlift" and node.resource_type == "model"
    }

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
