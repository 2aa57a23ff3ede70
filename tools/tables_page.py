"""docs/reference/tables.md, from the YAML of the public models."""

from __future__ import annotations

import textwrap
from pathlib import Path
from typing import Any

import yaml

INTRODUCTION = """\
# Tables

<!-- `make generate` writes this page from the models' YAML. Edit that, and not this. -->

Every public table has the tag `tightlift_public`. Each build checks its column types, its key (marked \\*) and the
rules in its YAML. NaN and infinity never appear, and no estimate is NULL without a `note`. Tables whose names start
with `stg_` or `int_` may change between releases. A *look* is an experiment's data up to the end of one day.
"""
FIRST = [
    f"tightlift__{name}"
    for name in ("results", "results_daily", "summary", "decisions", "decisions_daily", "diagnostics")
]
LAST = "tightlift__moments"


def public_models(root: Path) -> list[dict[str, Any]]:
    files = [*(root / "models/marts").glob("*.yml"), *(root / "python_models/findings").glob("*.yml")]
    models = {each["name"]: each for path in files for each in yaml.safe_load(path.read_text())["models"]}
    return [models[name] for name in [*FIRST, *sorted(models.keys() - {*FIRST, LAST}), LAST]]


def tables_page(root: Path) -> str:
    sections, shown = [INTRODUCTION], []
    for model in public_models(root):
        description = textwrap.fill(model["description"], 120, break_on_hyphens=False)
        sections.append(f"## `{model['name']}`\n\n{description}\n")
        if model["columns"] not in shown:
            rows = ["| Column | Type | Meaning |", "|---|---|---|", *map(_row, model["columns"])]
            sections.append("\n".join(rows) + "\n")
            shown.append(model["columns"])
    return "\n".join(sections)


def _row(column: dict[str, Any]) -> str:
    key_mark = " \\*" if column.get("config", {}).get("meta", {}).get("key") else ""
    return f"| `{column['name']}`{key_mark} | {column['data_type']} | {column['description']} |"
