"""The oldest version that pyproject.toml allows of every dependency, and the newest dbt."""

import os
import subprocess
from pathlib import Path

import pytest

from tests.cloud import shop
from tests.harness.comparing import assert_same_tables
from tests.harness.engines import ROOT, DuckDB, started
from tests.harness.pins import pins
from tests.harness.project import UserProject

# Between them, these call every library that tightlift depends on, and need no other but the tests' own.
ON_THE_OLDEST = [
    *("tests/files", "tests/scaffold", "tests/standalone", "tests/report", "--ignore=tests/report/test_browser.py"),
    *("tests/methods/test_regularised_methods.py", "tests/fitting/test_trained.py", "tests/builds/test_streaming.py"),
]


def run_on(end, *arguments):
    done = subprocess.run(
        [Path(os.environ["TIGHTLIFT_ENVIRONMENTS"], end, "bin/python"), *arguments],
        env=os.environ | {"PYTHONPATH": f"{ROOT / 'src'}{os.pathsep}{ROOT}"},
        cwd=ROOT,
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def new_shop(engine, folder):
    tables = {"plans": shop.PLANS} | shop.by_the_morning_after(shop.NIGHTS[0])
    return UserProject(engine, folder, shop.SETTINGS | {"as_of": shop.NIGHTS[0]}, tables)


@pytest.fixture(scope="module")
def on_the_usual_versions(tmp_path_factory):
    folder = tmp_path_factory.mktemp("usual")
    return new_shop(DuckDB(folder), folder).build().tables(shop.FILLED)


@pytest.mark.parametrize(("end", "target"), [("oldest", "duckdb"), ("oldest", "postgres"), ("newest", "duckdb")])
def test_the_same_tables_as_on_the_usual_versions(end, target, tmp_path, on_the_usual_versions):
    with started(target, tmp_path) as engine:
        if target == "duckdb":  # An old DuckDB cannot read a file that a new one began.
            run_on(end, "-c", "import sys, duckdb; duckdb.connect(sys.argv[1]).close()", engine.path)
        project = new_shop(engine, tmp_path)
        with project.configured():
            printed = run_on(end, "-c", "from tightlift.cli import main; main()", "build")
        assert f"Running with dbt={pins(end)['dbt-core']}" in printed
        assert_same_tables(project.tables(shop.FILLED), on_the_usual_versions)


def test_the_libraries_do_what_is_asked_of_them_at_their_oldest():
    assert " passed" in run_on("oldest", "-m", "pytest", "-q", "-p", "no:cacheprovider", *ON_THE_OLDEST)
