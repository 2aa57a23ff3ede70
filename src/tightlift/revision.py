"""A digest of this package's own source, which changes whenever the code does, whatever the version says."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

from tightlift.errors import TightliftError

MEND_HALVES = "Point packages.yml and pip at the same revision, then run `dbt deps` and `pip install` again."
GENERATED_MACRO = Path(__file__).parents[2] / "macros" / "config" / "_catalogue.sql"

# No table depends on these folders. The last is the wheel's copy of the dbt half, which a checkout does not have.
LEFT_OUT = ("report", "files", "standalone", "scaffold", "dbt_package")


@cache
def revision() -> str:
    return source_digest(files("tightlift"))


def source_digest(package: Traversable) -> str:
    return hashlib.sha256("\0".join(_sources(package)).encode()).hexdigest()[:12]


def _sources(folder: Traversable) -> Iterator[str]:
    """Reading as text evens out line endings."""
    for entry in sorted(folder.iterdir(), key=lambda each: each.name):
        if entry.is_dir() and entry.name not in LEFT_OUT:
            yield from _sources(entry)
        elif entry.name.endswith(".py"):
            yield from (entry.name, entry.read_text(encoding="utf-8"))


def require_same_revision(of_dbt_half: str) -> None:
    """Someone who edits a checkout has both halves in it, and need not generate the macro after every edit."""
    if of_dbt_half == revision() or (GENERATED_MACRO.is_file() and f'"{of_dbt_half}"' in GENERATED_MACRO.read_text()):
        return
    raise TightliftError(
        f"tightlift's dbt package was made for the Python code {of_dbt_half}, but its pip package is {revision()}. "
        + MEND_HALVES
    )
