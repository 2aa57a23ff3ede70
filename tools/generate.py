"""`make generate`: write the files that are made from the records and the YAML. A test fails when one is stale."""

from __future__ import annotations

from pathlib import Path

from tools.catalogue_macro import catalogue_macro
from tools.tables_page import tables_page

ROOT = Path(__file__).parents[1]


def generated() -> dict[Path, str]:
    return {
        ROOT / "macros/config/_catalogue.sql": catalogue_macro(),
        ROOT / "docs/reference/tables.md": tables_page(ROOT),
    }


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text, encoding="utf-8")
