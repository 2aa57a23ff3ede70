"""In a column with no type, dbt's seed reader takes `0.5%` for the number 0.5. The seed's file still has the sign."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from pathlib import Path

from tightlift.config.experiments import TypedRow
from tightlift.config.settings import Seed

SHARES = ("alpha", "target_lift")
# Where the file cannot be read, a bare share above this is more likely a percentage than meant.
LARGEST_CREDIBLE = 0.25


def with_percent_signs(rows: Sequence[TypedRow], seed: Seed | None) -> Sequence[TypedRow]:
    if seed is None or not (untyped := [column for column in SHARES if column in seed.number_columns]):
        return rows
    if not Path(seed.path).is_file():
        return [{**row, **{column: _doubted(row[column]) for column in untyped}} for row in rows]
    with Path(seed.path).open(encoding="utf-8-sig", newline="") as file:
        lines = [_by_column(line) for line in csv.DictReader(file, delimiter=seed.delimiter)]
    typed = {_key(line.get("experiment_id")): line for line in lines}
    return [
        {**row, **{name: _signed(row[name], typed.get(_key(row["experiment_id"]), {}).get(name)) for name in untyped}}
        for row in rows
    ]


def _by_column(line: dict[str, str]) -> dict[str, str]:
    return {re.sub("[^a-z0-9]+", "_", header.lower()).strip("_"): cell for header, cell in line.items() if header}


def _key(experiment_id: str | None) -> str:
    """The reader also drops the leading zeros of an id that looks like a number."""
    return (experiment_id or "").strip().lstrip("0")


def _signed(loaded: str | None, typed: str | None) -> str | None:
    return f"{loaded}%" if loaded and typed and "%" in typed else loaded


def _doubted(loaded: str | None) -> str | None:
    """The cell is made unreadable, so that it fails its check with the reason."""
    is_doubtful = loaded and float(loaded) > LARGEST_CREDIBLE
    return f"{loaded}, or {loaded}% in a seed with no column_types" if is_doubtful else loaded
