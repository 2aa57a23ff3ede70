"""The demo's configuration, fitted models included, on as few users and days as ZetaSQL's evaluator can bear."""

from typing import get_args

import pandas as pd
import pytest
import yaml

from demo.shop import EXPERIMENTS, simulate
from tests.harness.engines import ROOT
from tests.harness.project import raw
from tightlift.methods.record import FitKind

# Between them these use every method that sends SQL of its own. Each begins on the one day that is analysed.
USERS = {"one_page_checkout": 120, "loyalty_club": 120, "gift_finder": 8, "landing_page": 4}
DAY = "2026-03-04"


@pytest.fixture(scope="module")
def built(new_project):
    demo = yaml.safe_load((ROOT / "demo/dbt_project.yml").read_text().replace("[shop,", "[raw,"))
    settings = {name.removeprefix("tightlift__"): value for name, value in demo["vars"].items()}
    plans = pd.read_csv(EXPERIMENTS, dtype=str)
    plans = plans[plans.experiment_id.isin([*USERS, "spring_sale"])]
    plans.loc[plans.experiment_id.isin(USERS), "start_date"] = DAY

    tables = simulate().tables
    exposed = pd.concat([tables["exposures"], tables["visits"].merge(tables["logins"])])
    exposed = exposed[exposed.exposed_at.dt.strftime("%Y-%m-%d") == DAY]
    users = pd.concat(exposed[exposed.experiment == name].user_id[:count] for name, count in USERS.items())
    tables["visits"] = tables["visits"][tables["visits"].cookie.isin("c" + users.astype(str))]
    for name, table in tables.items():
        times = table.select_dtypes("datetime").iloc[:, 0]
        is_wanted = times.between("2026-02-25", "2026-03-05") | (name == "logins")
        tables[name] = table[is_wanted & (table.user_id.isin(users) if "user_id" in table else True)]
    # Segment values and A/A buckets multiply the rows of moments, and change nothing in the SQL.
    tables["exposures"] = tables["exposures"].assign(device="mobile")
    aa_tests = settings["aa_tests"] | {"experiments": ["landing_page"]}
    project = new_project(settings, tables | {"plans": plans})
    project.dbt("run", as_of=DAY, experiments=raw("plans"), aa_tests=aa_tests)
    return project


def test_every_kind_of_model_is_fitted(built):
    assert set(built.read("int_tightlift__fits").statistic) == set(get_args(FitKind))
    estimated = set(built.table("results").dropna(subset="effect_se").method)
    assert {"tweedie", "two_step", "cupac", "in_experiment", "trigger_one_sided"} <= estimated


def test_the_plan_before_launch_has_rows(built):
    assert "spring_sale" in set(built.table("planning").experiment_id)
