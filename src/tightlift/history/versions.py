"""The JSON records that runs leave for each other. Each says which version of its layout it has."""

from __future__ import annotations

import json
from dataclasses import asdict
from typing import Any

from tightlift.errors import TightliftError

RECORD_VERSION = 3  # Raise this when a record gains something that an older release must not ignore.
UNVERSIONED = 2  # Releases before 0.2.0 wrote no version.


def to_json(record: Any) -> str:
    return json.dumps(asdict(record) | {"version": RECORD_VERSION}, sort_keys=True)


def from_json(text: str, table: str) -> dict[str, Any]:
    """A record's fields, with its `version`."""
    given = {"version": UNVERSIONED} | json.loads(text)
    refuse_newer(table, given["version"], RECORD_VERSION)
    return given


def refuse_newer(table: str, stored: int, newest: int) -> None:
    if stored > newest:
        raise TightliftError(
            f"{table} holds format {stored}, written by a newer tightlift than this one, which reads format {newest}. "
            "Upgrade both packages; no history has been changed."
        )
