"""One project on DuckDB, built at each end of the range of dbt versions that the package allows."""

import os
import subprocess
import tomllib
from pathlib import Path

import pytest
import yaml

from tests.cloud import shop
from tests.harness.comparing import assert_same_tables
from tests.harness.engines import ROOT, DuckDB
from tests.harness.project import UserProject


def pinned(end):
    lines = (ROOT / f"requirements/dbt-{end}.txt").read_text().splitlines()
    return next(line.removeprefix("dbt-core==") for line in lines if line.startswith("dbt-core=="))


def new_shop(folder):
    tables = {"plans": shop.PLANS} | shop.by_the_morning_after(shop.NIGHTS[0])
    return UserProject(DuckDB(folder), folder, shop.SETTINGS | {"as_of": shop.NIGHTS[0]}, tables)


@pytest.fixture(scope="module")
def on_the_usual_version(tmp_path_factory):
    return new_shop(tmp_path_factory.mktemp("usual")).build().tables(shop.FILLED)


def test_both_halves_allow_just_the_range_that_is_tested():
    major, minor, _ = pinned("newest").split(".")
    low, high = f">={pinned('oldest')}", f"<{major}.{int(minor) + 1}"
    assert yaml.safe_load((ROOT / "dbt_project.yml").read_text())["require-dbt-version"] == [low, f"{high}.0"]
    assert f"dbt-core{low},{high}" in tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]


@pytest.mark.parametrize("end", ["oldest", "newest"])
def test_the_same_tables_as_on_the_usual_version(end, tmp_path, on_the_usual_version):
    project, python = new_shop(tmp_path), Path(os.environ["TIGHTLIFT_DBT_VERSIONS"], f"dbt-{end}/bin/python")
    with project.configured():
        done = subprocess.run(
            [python, "-c", "from tightlift.cli import main; main()", "build"],
            env=os.environ | {"PYTHONPATH": str(ROOT / "src")},
            capture_output=True,
            text=True,
            check=False,
        )
    assert done.returncode == 0, done.stdout + done.stderr
    assert f"Running with dbt={pinned(end)}" in done.stdout
    assert_same_tables(project.tables(shop.FILLED), on_the_usual_version)
