"""A/B test analysis from aggregates: the Python half of the tightlift dbt package."""

from typing import TYPE_CHECKING

__version__ = "0.2.0"
__all__ = ["Findings", "TightliftError", "__version__", "analyse", "analyze"]

from tightlift.errors import TightliftError

if TYPE_CHECKING:
    from tightlift.standalone.api import Findings, analyse, analyze
else:

    def __getattr__(name: str) -> object:
        """The estimators also run inside warehouses that have no DuckDB, so `analyse` is imported on first use."""
        if name not in __all__:
            raise AttributeError(f"module 'tightlift' has no attribute {name!r}")
        from tightlift.standalone import api

        return getattr(api, name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
