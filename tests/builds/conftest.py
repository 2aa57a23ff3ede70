import os

import pytest

from tests.harness.engines import DuckDB, started
from tests.harness.project import UserProject

TARGET = os.environ.get("TIGHTLIFT_TARGET", "duckdb")


@pytest.fixture(scope="session")
def engine(tmp_path_factory):
    with started(TARGET, tmp_path_factory.mktemp("engine"), is_small=True) as running:
        yield running


@pytest.fixture(scope="session")
def new_project(engine, tmp_path_factory):
    """Makes a project on the engine under test, or with `on_duckdb` on the one that others are compared to."""

    def make(settings, tables=None, config=None, on_duckdb=False):
        folder = tmp_path_factory.mktemp("project")
        own = DuckDB(folder) if on_duckdb or engine.name == "duckdb" else engine
        return UserProject(own, folder, settings, tables, config)

    return make
