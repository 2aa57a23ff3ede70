"""These tests need a cloud adapter and its stand-in, so only `make test-snowflake` and `make test-bigquery` run them."""

import os

import pytest

from tests.harness.engines import DuckDB, started
from tests.harness.project import UserProject

TARGET = os.environ.get("TIGHTLIFT_TARGET")
OF_ONE_ENGINE = {"snowflake": ["test_snowflake*"], "bigquery": ["test_bigquery*"]}
collect_ignore_glob = (
    [pattern for name, own in OF_ONE_ENGINE.items() if name != TARGET for pattern in own]
    if TARGET in OF_ONE_ENGINE
    else ["*"]
)


@pytest.fixture(scope="session")
def engine(tmp_path_factory):
    with started(TARGET, tmp_path_factory.mktemp("engine")) as running:
        yield running


@pytest.fixture(scope="session")
def new_project(engine, tmp_path_factory):
    def make(settings, tables=None, config=None, on_duckdb=False):
        folder = tmp_path_factory.mktemp("project")
        return UserProject(DuckDB(folder) if on_duckdb else engine, folder, settings, tables, config)

    return make
