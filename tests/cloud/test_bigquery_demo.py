"""The demo's configuration, fitted models included, on as few users and days as ZetaSQL's evaluator can bear."""

import pandas as pd
import pytest
import yaml

from demo.shop import EXPERIMENTS, simulate
from tests.harness.engines import ROOT
from tests.harness.project import raw

# Between them these use every method that sends SQL of its own. Each begins on the one day that is analysed.
USERS = {"one_page_checkout": 300, "loyalty_club": 300, "gift_finder": 100, "landing_page": 40}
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
    project = new_project(settings, tables | {"plans": plans})
    return project.build(as_of=DAY, experiments=raw("plans")).tables()


def test_each_fitted_method_has_an_estimate(built):
    estimated = set(built["results"].dropna(subset="effect_se").method)
    assert {"tweedie", "two_step", "cupac", "in_experiment", "trigger_one_sided", "trigger_two_sided"} <= estimated


def test_the_aa_tests_and_the_plan_before_launch_have_rows(built):
    assert set(built["aa_tests"].experiment_id) == {"one_page_checkout"}
    assert "spring_sale" in set(built["planning"].experiment_id)
