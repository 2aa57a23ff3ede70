"""How a Python model reads aggregates from its engine, and hands a table back."""

from collections.abc import Callable
from typing import Any

from tightlift.catalogue.layout import Schema
from tightlift.errors import TightliftError
from tightlift.warehouse.base import Row, Warehouse

__all__ = ["Row", "Schema", "Warehouse", "connect"]


def connect(session: Any) -> Warehouse:
    """From the `session` that dbt gives a Python model."""
    if isinstance(session, Warehouse):
        return session
    from tightlift.warehouse import native

    if hasattr(session, "from_df"):
        return native.DuckDB(session)
    package = type(session).__module__.partition(".")[0]
    engines: dict[str, Callable[[Any], Warehouse]] = {
        "snowflake": native.Snowpark,
        "pyspark": native.PySpark,
        "bigframes": native.BigFrames,
    }
    if package not in engines:
        raise TightliftError(f"tightlift cannot work with a Python model session of {package}.")
    return engines[package](session)
