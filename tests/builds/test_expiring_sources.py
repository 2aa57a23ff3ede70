"""Sources that keep fewer days than an experiment runs."""

import numpy as np
import pandas as pd
import pytest

from tests.harness.comparing import assert_same_tables
from tests.harness.project import raw
from tests.harness.shop import DAY, EXPERIMENTS, METRICS, SETTINGS, as_of, between, mean_revenue, results_of, whole_shop

pytestmark = pytest.mark.long

SHOP = whole_shop()
ADDED = METRICS | {"orders": {"fact": "orders", "type": "count"}}
# These depend on how many metrics there are.
OF_THE_FAMILY = ["adjusted_p_value", "verdict"]


@pytest.fixture(scope="module")
def story(new_project):
    project, seen = new_project(SETTINGS, {"experiments": EXPERIMENTS}), {}

    def night(name, day, tables, **changes):
        project.load(**tables)
        seen[name] = project.build(as_of=as_of(day), **changes).tables(["results", "results_daily", "diagnostics"])

    night("whole", 9, between(SHOP, 9))
    night("no look-back", 10, between(SHOP, 10, first_day=1), metrics=ADDED)
    night("expired", 14, between(SHOP, 14, first_day=6), metrics=ADDED)

    left = between(SHOP, 16, first_day=8)
    remnant = left["orders"].iloc[:1].assign(ordered=pd.Timestamp("1970-01-01").as_unit("us"))
    relaunched = SHOP["exposures"].query("experiment == 'idle'").assign(id=lambda rows: rows.id + 1000)
    tables = {
        "exposures": pd.concat([left["exposures"], relaunched.assign(seen=relaunched.seen + 14 * DAY)]),
        "sales": pd.concat([left["orders"], remnant]),
    }
    metrics = ADDED | {"large": {"fact": "orders", "type": "count", "where": "amount > 50"}}
    night("renamed", 16, tables, metrics=metrics, facts={"orders": raw("sales") | {"timestamp": "ordered"}})
    return seen


@pytest.fixture(scope="module")
def at_once(new_project):
    project = new_project(SETTINGS, between(SHOP, 16) | {"experiments": EXPERIMENTS}, on_duckdb=True)
    return project.build(as_of=as_of(16)).tables(["results_daily"])


def test_an_experiment_outlives_its_sources_with_exact_results_for_every_metric_type(story, at_once):
    ours, theirs = (
        results_of(each, "metric not in ('orders', 'large') and (experiment_id != 'idle' or as_of < '2026-03-15')")
        for each in (story["renamed"], at_once)
    )
    for each in (ours, theirs):
        each["results_daily"] = each["results_daily"].drop(columns=OF_THE_FAMILY)
    assert_same_tables(ours, theirs)
    assert story["renamed"].result("long", "revenue").mean_control == pytest.approx(mean_revenue(SHOP, "long", 16))


def test_a_renamed_model_and_a_row_from_1970_overwrite_nothing(story):
    assert story["renamed"].result("ended", "revenue").mean_control == pytest.approx(mean_revenue(SHOP, "ended", 4))


def test_a_metric_added_after_the_look_back_expired_leaves_cuped_as_it_was(story):
    before, after = (story[when].result("ended", "revenue", "cuped") for when in ("whole", "no look-back"))
    assert (after.lift, after.lift_se) == (before.lift, before.lift_se)


def test_a_metric_added_after_its_rows_expired_gives_no_number_or_a_warning(story):
    assert np.isnan(story["renamed"].result("ended", "large").effect)
    assert "had expired" in story["renamed"].result("long", "large").note
    assert "large" in story["renamed"].check("long", "expired_source", status="warn").message


def test_an_id_that_is_launched_again_says_how_to_separate_the_runs(story):
    check = story["renamed"].check("idle", "relaunch", status="warn")
    assert check.holds_ship and "set start_date to 2026-03-15" in check.message
    assert story["renamed"].check("idle", "source_changed").status == "pass"


@pytest.mark.parametrize("first_day", [3, 9], ids=["it is undone", "its day expires"])
def test_a_change_that_could_not_be_taken_in_still_warns_after(new_project, first_day):
    """The 7th is the kept day, and so is in the look-back of the units that enter while it is changed."""
    orders = SHOP["orders"]
    changed = SHOP | {"orders": orders.assign(amount=orders.amount + 7 * (orders.ordered.dt.day == 7))}
    project = new_project(SETTINGS, between(SHOP, 10) | {"experiments": EXPERIMENTS}).build(as_of=as_of(10))
    for day, tables in [(11, between(changed, 11, first_day=3)), (12, between(SHOP, 12, first_day))]:
        project.load(**tables)
        found = project.build(as_of=as_of(day)).tables(["diagnostics"]).check("long", "source_changed")
        assert found.status == "warn"
        assert "2026-03-07" in found.message


@pytest.mark.parametrize(("first_day", "status"), [(-99, "pass"), (7, "warn")], ids=["it stays", "it expires"])
def test_a_day_that_lost_rows_warns_until_a_later_run_has_counted_it(new_project, first_day, status):
    """One night cannot tell a clean-up from a half load, and running that night again proves nothing."""
    orders = SHOP["orders"]
    thinned = SHOP | {"orders": orders[(orders.ordered.dt.day != 5) | (orders.id % 4 > 0)]}
    project = new_project(SETTINGS, between(SHOP, 10) | {"experiments": EXPERIMENTS}).build(as_of=as_of(10))
    project.load(**between(thinned, 11))
    project.build(as_of=as_of(11)).build(as_of=as_of(11))
    project.load(**between(thinned, 12, first_day))
    found = project.build(as_of=as_of(12)).tables(["diagnostics"]).check("long", "source_changed")
    assert found.status == status
    assert "orders on 2026-03-05" in found.message
    assert bool(found.holds_ship) == (status == "warn")


def test_a_change_that_the_look_back_lacks_warns_until_its_days_are_back(new_project):
    orders = SHOP["orders"]
    changed = SHOP | {"orders": orders.assign(amount=orders.amount + 7 * (orders.ordered.dt.day == 5))}
    project = new_project(SETTINGS, between(SHOP, 10) | {"experiments": EXPERIMENTS}).build(as_of=as_of(10))
    for day in (11, 12):
        project.load(**between(changed, day, first_day=1))
        found = project.build(as_of=as_of(day)).tables(["diagnostics"]).check("long", "source_changed", status="warn")
        assert "orders on 2026-03-05 is not in the metrics' look-back" in found.message and not found.holds_ship

    project.load(**between(changed, 13))
    ours = project.build(as_of=as_of(13)).tables(["results_daily", "diagnostics"])
    assert "look-back" not in ours.check("long", "source_changed").message
    fresh = new_project(SETTINGS, between(changed, 13) | {"experiments": EXPERIMENTS}, on_duckdb=True)
    assert_same_tables(results_of(ours), results_of(fresh.build(as_of=as_of(13)).tables(["results_daily"])))
