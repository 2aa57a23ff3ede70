"""The kept units gain and lose columns as the settings come to need them, and no result is the worse for it."""

import pytest

from tests.harness.comparing import assert_same_tables
from tests.harness.shop import EXPERIMENTS, SETTINGS, as_of, between, whole_shop

pytestmark = pytest.mark.long

SHOP = whole_shop()
SHOP["exposures"] = SHOP["exposures"].assign(score=lambda rows: rows.id % 7, household=lambda rows: rows.id % 200)
REVENUE = {"revenue": SETTINGS["metrics"]["revenue"]}
PLAIN = SETTINGS | {"metrics": REVENUE}
WITH_COLUMN = PLAIN | {"metrics": REVENUE | {"score": {"value": "score"}}}
CLUSTERED = WITH_COLUMN | {"assignments": SETTINGS["assignments"] | {"cluster": "household"}}


def test_each_night_equals_a_first_build(new_project):
    project, columns = new_project(PLAIN, {"experiments": EXPERIMENTS}), []
    for day, settings in [(6, PLAIN), (7, WITH_COLUMN), (8, CLUSTERED), (9, CLUSTERED), (10, PLAIN)]:
        project.load(**between(SHOP, day))
        found = project.build(**settings, as_of=as_of(day)).tables(["results_daily"])
        columns.append({"changed_day", "cluster_id"} & set(project.read("int_tightlift__kept_units")))
        if day in (7, 9, 10):
            at_once = new_project(settings | {"as_of": as_of(day)}, between(SHOP, day) | {"experiments": EXPERIMENTS})
            assert_same_tables(found, at_once.build().tables(["results_daily"]))
    assert columns[:3] == [set(), {"changed_day"}, {"changed_day", "cluster_id"}]
