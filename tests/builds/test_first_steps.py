"""The README's lines, run as they are written on this checkout. `make test-installs` runs its install too."""

import re
import sys

import duckdb
import numpy as np
import pandas as pd
import pytest

from tests.harness import readme
from tests.harness.project import Tables
from tests.harness.real_experiments import REAL, assert_as_expected, settings_for
from tests.harness.semantic_shop import BY_METRICFLOW, CUSTOMERS, write_shop


def test_the_readme_takes_a_file_to_what_it_says_is_printed(tmp_path):
    random, arms = np.random.RandomState(0), ["old", "new"] * 2000
    before = random.gamma(2, 10, len(arms))
    spend = before * random.gamma(8, 1 / 8, len(arms)) * np.tile([1, 1.06], 2000)
    table = {"arm": arms, "spend": spend, "spend_before": before, "visits": random.poisson(3, len(arms))}
    pd.DataFrame(table).round(2).to_csv(tmp_path / "test.csv", index=False)
    assert readme.shell(readme.ANALYSE, tmp_path, sys.executable) == readme.PRINTED
    assert [path.name for path in tmp_path.iterdir()] == ["test.csv"]


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    folder = write_shop(tmp_path_factory.mktemp("shop") / "shop")
    return folder, readme.shell(readme.IN_A_PROJECT, folder, sys.executable)


def test_the_readme_takes_a_dbt_project_to_results_with_no_warning(shop):
    folder, printed = shop
    assert "WARN=0 ERROR=0" in printed
    assert not re.search(r"WARNING|[Dd]eprecat", printed)
    assert re.search(r"Revenue +one_page +186.1 +184.3 .* inconclusive", printed)
    assert re.findall(r"^  (\w+) (?:is|takes|filters) ", printed, re.MULTILINE)[:4] == [
        *("top_amount", "lifetime_spend", "uk_revenue", "net_revenue")
    ]
    with duckdb.connect(folder / "shop.duckdb") as warehouse:
        beside_the_shop = [name for (name,) in warehouse.sql("show tables").fetchall() if "tightlift" in name]
    assert "tightlift__diagnostics" in beside_the_shop
    assert all(name.startswith("tightlift__") for name in beside_the_shop)


def test_the_semantic_layer_gives_the_values_that_metricflow_does(shop):
    with duckdb.connect(shop[0] / "shop.duckdb") as warehouse:
        means = warehouse.sql("from tightlift__results where method = 'difference'").df().set_index("metric")
    for name, (is_total, *expected) in BY_METRICFLOW.items():
        found = means.loc[name, ["mean_control", "mean_treatment"]] * (CUSTOMERS / 2 if is_total else 1)
        assert list(found) == pytest.approx(expected, rel=1e-12), name


def test_analyse_on_hillstroms_file(shared_data, tmp_path):
    covariates = ("recency", "history", "mens", "womens", "newbie", "zip_code", "channel")
    readme.shell(
        f"tightlift analyse {shared_data}/hillstrom.csv --variant segment --control 'No E-Mail' --pre spend=history "
        f"--metric spend --metric visit --metric conversion --covariate {' --covariate '.join(covariates)} "
        "--output results.csv --report report.html",
        tmp_path,
        sys.executable,
    )
    assert_as_expected("hillstrom", Tables(results=pd.read_csv(tmp_path / "results.csv")), shared_data)
    assert "Mens E-Mail" in (tmp_path / "report.html").read_text()


@pytest.fixture(scope="module")
def user(new_project):
    return new_project({})


@pytest.mark.parametrize("name", [name for name in REAL if "triggers" in REAL[name]])
def test_real_experiment_with_a_trigger(user, shared_data, name):
    user.write(f"models/{name}.sql", f"select * from read_csv('{shared_data / name}.csv', nullstr = ['', 'NA'])")
    user.build("--select", "+tag:tightlift", **settings_for(name, {"model": name}))
    assert_as_expected(name, user.tables(), shared_data)
