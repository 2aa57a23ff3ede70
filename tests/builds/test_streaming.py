"""On DuckDB, wide moments by BLAS are the ones that SQL gives."""

import json

import numpy as np
import pandas as pd
import pytest

from tests.harness.comparing import assert_same_tables
from tests.harness.project import raw
from tightlift.tables import streamed_sums

COVARIATES = [f"c{number}" for number in range(24)]
SETTINGS = {
    "experiments": raw("experiments"),
    "assignments": raw("units")
    | {"unit": "id", "cluster": "team", "experiment": "experiment", "variant": "arm"}
    | {"covariates": COVARIATES, "dimensions": ["place"], "segments": ["place"]},
    "metrics": {
        "y": {"value": "y"},
        "z": {"value": "z"},
        "it's known": {"value": "z", "nulls": "drop"},
        "ratio": {"type": "ratio", "numerator": "y", "denominator": "z"},
    },
}


@pytest.fixture(scope="module")
def project(new_project):
    random, number = np.random.default_rng(8), np.arange(6000)
    units = pd.DataFrame(random.normal(5, 1, (6000, 26)), columns=[*COVARIATES, "y", "z"])
    units[["c0", "z"]] = units[["c0", "z"]].mask(random.random((6000, 2)) < 0.1)
    units = units.assign(id=number, team=number // 3, arm=np.where(number // 3 % 2, "b", "control"))
    units = units.assign(experiment=np.where(number < 3000, "all", "some"), place=random.choice(["a", "b"], 6000))
    experiments = pd.DataFrame({"experiment_id": ["all", "some"], "metrics": [None, "y"]})
    return new_project(SETTINGS, {"units": units, "experiments": experiments})


def moments(project, **changes):
    tables = project.build("--select", "+tightlift__moments", **changes).tables(["moments"])
    return tables, [json.loads(plan)["population"] for plan in project.read("int_tightlift__stream_plans").plan]


@pytest.fixture(scope="module")
def in_sql(project):
    tables, streamed = moments(project, stream_moments=False)
    assert streamed == []
    return tables


def test_streamed_in_many_batches(project, in_sql, monkeypatch):
    monkeypatch.setattr(streamed_sums, "NUMBERS_PER_BATCH", 10_000)
    tables, streamed = moments(project)
    assert sorted(streamed) == ["(all)", "not null:it's known"]
    assert_same_tables(tables, in_sql)


def test_without_pyarrow(project, in_sql, monkeypatch):
    monkeypatch.setattr(streamed_sums, "find_spec", lambda name: None)
    assert_same_tables(moments(project)[0], in_sql)
