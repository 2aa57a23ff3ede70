"""The dbt package that belongs to this pip package, and what a project needs in order to use it."""

from __future__ import annotations

import json
import os
import shutil
from collections.abc import Iterable
from importlib.metadata import distributions
from pathlib import Path
from typing import Any

from tightlift.installed_dbt import core_is_at_least

PACKAGE = Path(__file__).resolve().parent
PARTS = ("dbt_project.yml", "macros", "models", "python_models", "seeds", "tests/dbt")


def folder() -> Path:
    """A wheel carries its own copy, and in a checkout it is the repository itself."""
    carried = PACKAGE / "dbt_package"
    return carried if carried.is_dir() else PACKAGE.parents[1]


def install(project: Path) -> None:
    """Does what `dbt deps` would, with no network."""
    target = project / "dbt_packages" / "tightlift"
    target.mkdir(parents=True)
    for part in PARTS:
        if (source := folder() / part).is_dir():
            shutil.copytree(source, target / part, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copyfile(source, target / part)


def package_entry(project: Path) -> dict[str, str]:
    """The entry of packages.yml that gives this very revision. One from git also works on other machines."""
    for installed in distributions(name="tightlift", path=[str(PACKAGE.parent)]):
        origin = json.loads(installed.read_text("direct_url.json") or "{}")
        if origin.get("vcs_info", {}).get("vcs") == "git":
            return {"git": origin["url"], "revision": origin["vcs_info"]["commit_id"]}
    is_near = folder().is_relative_to(project.resolve().parent)
    return {"local": (Path(os.path.relpath(folder(), project.resolve())) if is_near else folder()).as_posix()}


def needless_warnings() -> list[str]:
    """dbt warns when a package's model reads one of the project's, which is what this package is for.

    Before 1.11 it does not, and refuses to silence a warning that it does not know.
    """
    return ["PackageNodeDependsOnRootProjectNode"] if core_is_at_least("1.11") else []


def seed_config(text_type: str, columns: Iterable[str]) -> dict[str, Any]:
    """Every cell of an experiments seed is loaded as text, since dbt would misread 5%, 10,000 and the id 007."""
    return {"+quote_columns": True, "+column_types": dict.fromkeys(columns, text_type)}
