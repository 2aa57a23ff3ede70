"""A digest of this package's own source. Stored estimates are computed again whenever it changes."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable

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
