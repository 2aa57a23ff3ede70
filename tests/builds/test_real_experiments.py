"""On Postgres and Spark, the real experiments give the expected results, and the same tables as on DuckDB."""

import pandas as pd
import pytest

from tests.harness.comparing import assert_same_tables
from tests.harness.project import KEYS, raw
from tests.harness.real_experiments import REAL, assert_as_expected, settings_for

pytestmark = [pytest.mark.other_engines, pytest.mark.slow_on_spark]


@pytest.mark.parametrize("name", REAL)
def test_real_experiment(new_project, shared_data, name):
    settings, table = settings_for(name, raw(name)), pd.read_csv(shared_data / f"{name}.csv")
    if not {"unit", "cluster"} & settings["assignments"].keys():
        # With ids, folds are the same on every engine, and so ridge can be compared too.
        table["row_id"], settings["assignments"]["unit"] = table.index, "row_id"
    ours, on_duckdb = (
        new_project(settings, {name: table}, on_duckdb=is_reference).build(as_of="2026-03-01").tables(KEYS)
        for is_reference in (False, True)
    )
    assert_as_expected(name, ours, shared_data)
    assert_same_tables(ours, on_duckdb)
