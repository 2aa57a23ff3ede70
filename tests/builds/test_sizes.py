"""Many metrics, many covariates and many units."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.harness.project import raw

pytestmark = [pytest.mark.engine, pytest.mark.long, pytest.mark.slow_on_spark]


def wide(units, metrics, covariates):
    random = np.random.default_rng(4)
    x = random.normal(size=(units, covariates))
    y = 10 + x @ random.normal(size=(covariates, metrics)) + random.normal(size=(units, metrics))
    names = [f"m{number}" for number in range(metrics)] + [f"c{number}" for number in range(covariates)]
    table = pd.DataFrame(np.hstack([y, x]), columns=names)
    settings = {
        "assignments": raw("units") | {"unit": "id", "variant": "arm", "covariates": names[metrics:]},
        "metrics": {name: {"value": name} for name in names[:metrics]},
    }
    keys = pd.DataFrame({"id": np.arange(units), "arm": np.tile(["control", "b"], units // 2)})
    return settings, pd.concat([keys, table], axis=1), x, y


def test_500_metrics_are_all_present(new_project):
    settings, table, _, y = wide(40, 500, 0)
    results = new_project(settings, {"units": table}).build(methods=["difference"]).table("results")
    effects = results.set_index("metric").effect[list(settings["metrics"])]
    assert list(effects) == pytest.approx(y[1::2].mean(axis=0) - y[::2].mean(axis=0))


def test_140_covariates_with_101_metrics(new_project):
    settings, table, x, y = wide(4000, 101, 140)
    results = new_project(settings, {"units": table}).build(methods=["lin", "ridge"]).table("results")
    design = np.column_stack([np.ones(len(x)), x])
    control, treated = (design.mean(axis=0) @ np.linalg.lstsq(design[arm::2], y[arm::2])[0] for arm in (0, 1))
    effects = results[results.method == "lin"].set_index("metric").effect[list(settings["metrics"])]
    assert list(effects) == pytest.approx(treated - control, abs=1e-10)
    assert (results[results.method == "ridge"].variance_reduction > 0.98).all()


def test_a_million_identical_rows_with_no_id_and_a_boolean_arm(new_project):
    number = np.arange(1_000_000)
    table = pd.DataFrame({"treated": np.repeat([False, True], 1_000_000), "y": np.r_[number < 100, number < 1000]})
    settings = {
        "assignments": raw("units") | {"variant": "treated", "control": False},
        "metrics": {"y": {"value": "y"}},
    }
    row = new_project(settings, {"units": table}).build().tables(["results"]).result("units", "y")
    welch = stats.ttest_ind(*(table.y[table.treated == arm].astype(float) for arm in (True, False)), equal_var=False)
    assert (row.control, row.n_control, row.is_headline) == ("false", 1_000_000, True)
    assert row.p_value == pytest.approx(welch.pvalue, rel=1e-6, abs=0)


def test_rare_levels_are_pooled(new_project):
    units = pd.DataFrame({"arm": ["control", "b"] * 25_000, "kind": np.arange(50_000).astype(str)})
    units["y"] = np.random.default_rng(1).normal(9, size=50_000)
    assignments = raw("units") | {"variant": "arm", "dimensions": ["kind"]}
    built = (
        new_project({"assignments": assignments, "metrics": {"y": {"value": "y"}}}, {"units": units}).build().tables()
    )
    assert built.result("units", "y", "ridge").variance_reduction == pytest.approx(0, abs=0.01)
    assert "50,000 levels, past the limit of 50" in built.check("units", "limits").message
