"""Clean-ups of the sources, and slips of one night. Each result is checked against the rows themselves."""

import numpy as np
import pandas as pd
import pytest

from tests.harness.comparing import assert_same_tables
from tests.harness.invoking import BuildFailed
from tests.harness.project import raw
from tests.harness.shop import DAY, METRICS, START, as_of, between, end_of, results_of, whole_shop
from tests.harness.shop import SETTINGS as SHOP_SETTINGS

pytestmark = [pytest.mark.postgres, pytest.mark.long]

# Each fact meets one mishap, so that one set of nights plays them all.
FACTS = ("late_start", "plain", "tripled", "tripled_late", "tripled_first", "dropped", "flipped")
SETTINGS = {
    "lookback_days": 1,
    "methods": ["difference"],
    "assignments": raw("exposures") | {"unit": "id", "experiment": "test", "variant": "arm", "timestamp": "seen"},
    "facts": {name: raw(name) | {"timestamp": "ordered"} for name in FACTS},
    "metrics": {name: {"fact": name, "value": "amount"} for name in FACTS}
    | {"counted": {"fact": "dropped", "type": "count"}},
}
READ = ["results", "results_daily", "diagnostics"]


def rows():
    random = np.random.default_rng(1)

    def times(first, last, size):
        return START + (random.uniform(first, last, size) * DAY).astype("timedelta64[us]")

    units = pd.DataFrame({"id": range(800), "seen": times(0, 8, 800), "arm": random.choice(["control", "b"], 800)})
    orders = pd.DataFrame({"id": random.integers(0, 800, 4000), "ordered": times(0, 16, 4000)})
    orders["amount"] = random.gamma(2, 10, 4000).round(2)
    return units.assign(test="checkout"), orders


UNITS, ORDERS = rows()


def effect(units, orders, day):
    units = units[units.seen < end_of(day)]
    joined = units.merge(orders[orders.ordered < end_of(day)]).query("ordered >= seen")
    means = joined.groupby("arm").amount.sum() / units.groupby("arm").size()
    return pytest.approx(means["b"] - means["control"])


def on(day, orders=ORDERS):
    return orders.ordered.dt.day == day


def tripled(day):
    return pd.concat([ORDERS, ORDERS[on(day)], ORDERS[on(day)]])


def night(project, day, units, facts, *arguments, **changes):
    facts = dict.fromkeys(project.settings["facts"], ORDERS) | facts
    until = end_of(day)
    project.load(exposures=units[units.seen < until], **{name: own[own.ordered < until] for name, own in facts.items()})
    return project.build(*arguments, **{"as_of": as_of(day)} | changes).tables(READ)


BIG = ORDERS.id.isin(UNITS[UNITS.seen < end_of(1)].id) & on(3)
BIG = ORDERS.index == BIG.idxmax()
CORRECTED = ORDERS.assign(amount=ORDERS.amount * np.where(on(2), 9, 1))
FLIPPED = ORDERS.assign(amount=ORDERS.amount.mask(BIG, -3000))
LATE = ORDERS[ORDERS.ordered >= end_of(3)]


@pytest.fixture(scope="module")
def facts_story(new_project):
    project = new_project(SETTINGS)
    first = {"tripled": tripled(3), "tripled_late": tripled(7), "tripled_first": tripled(1), "late_start": LATE}
    first["flipped"] = ORDERS.assign(amount=ORDERS.amount.mask(BIG, 1000))
    seen = {"first": night(project, 8, UNITS, first)}
    later = {"flipped": FLIPPED, "late_start": LATE}
    without = {name: metric for name, metric in SETTINGS["metrics"].items() if name != "dropped"}
    seen["cleaned"] = night(project, 9, UNITS, later, metrics=without)
    seen["log"] = (project.folder / "logs/dbt.log").read_text()
    seen["back"] = night(project, 10, UNITS, {"flipped": FLIPPED, "dropped": CORRECTED})
    return seen


@pytest.mark.parametrize("name", ["tripled", "tripled_late", "tripled_first"])
def test_a_day_that_was_loaded_three_times_is_corrected(facts_story, name):
    assert facts_story["first"].result("checkout", name).effect != effect(UNITS, ORDERS, 8)
    assert facts_story["cleaned"].result("checkout", name).effect == effect(UNITS, ORDERS, 9)


def test_a_change_from_1000_to_minus_3000_is_seen(facts_story):
    assert facts_story["cleaned"].result("checkout", "flipped").effect == effect(UNITS, FLIPPED, 9)


def test_a_column_that_is_corrected_while_its_metric_is_left_out(facts_story):
    for day in (3, 10):
        assert facts_story["back"].result("checkout", "dropped", as_of=as_of(day)).effect == effect(
            UNITS, CORRECTED, day
        )


def test_a_source_that_starts_late_holds_a_ship_from_the_first_build_until_its_rows_come(facts_story):
    check = facts_story["first"].check("checkout", "expired_source", status="warn")
    assert "late_start on 2026-03-01, 2026-03-02, 2026-03-03" in check.message and check.holds_ship
    assert facts_story["back"].rows("diagnostics", check_name="expired_source").empty
    assert facts_story["back"].result("checkout", "late_start").effect == effect(UNITS, ORDERS, 10)


def test_the_log_says_what_a_run_found_and_will_do(facts_story):
    assert "The run for 2026-03-08 found no rows in late_start on 2026-03-01" in facts_story["log"]
    assert "The run for 2026-03-09 found corrections in flipped on 2026-03-03; tripled on" in facts_story["log"]


ONE_FACT = SETTINGS | {
    "facts": {"plain": SETTINGS["facts"]["plain"]},
    "metrics": {"plain": SETTINGS["metrics"]["plain"]},
}
STAFF = UNITS[UNITS.seen < end_of(1)].id[:6]
SWAPPED = UNITS.assign(arm=UNITS.arm.mask(UNITS.seen.dt.day == 2, UNITS.arm.map({"control": "b", "b": "control"})))


def test_staff_deleted_from_the_oldest_day_hold_a_ship_until_the_next_night_can_tell(new_project):
    project, left = new_project(ONE_FACT), UNITS[~UNITS.id.isin(STAFF)]
    night(project, 8, UNITS, {})
    unclear = night(project, 9, left, {})
    check = unclear.check("checkout", "expired_source", status="warn")
    assert check.holds_ship
    assert "2026-03-01" in check.message and "`retention_days: forever` under tightlift__assignments" in check.message
    assert unclear.result("checkout", "plain").effect == effect(UNITS, ORDERS, 9)
    told = night(project, 10, left, {})
    assert told.result("checkout", "plain").effect == effect(left, ORDERS, 10)
    assert told.rows("diagnostics", check_name="expired_source").empty

    fewer = left.drop(left[left.seen < end_of(1)].index[:6])
    declared = night(project, 10, fewer, {}, assignments=SETTINGS["assignments"] | {"retention_days": "Forever"})
    assert declared.result("checkout", "plain").effect == effect(fewer, ORDERS, 10)


def test_a_correction_that_an_earlier_as_of_sees_first_still_reaches_the_later_looks(new_project):
    project = new_project(ONE_FACT)
    night(project, 12, UNITS, {})
    back = night(project, 12, SWAPPED, {}, as_of=as_of(7))
    assert back.result("checkout", "plain").effect == effect(SWAPPED, ORDERS, 7)
    later = night(project, 15, SWAPPED, {})
    for day in (10, 15):
        assert later.result("checkout", "plain", as_of=as_of(day)).effect == effect(SWAPPED, ORDERS, day)


def test_an_end_date_that_is_moved_sooner_brings_the_erasing_forward_from_its_second_night(new_project):
    project = new_project(ONE_FACT | {"experiments": raw("experiments"), "recheck_days": 1, "late_days": 1})
    has_unit_rows = []
    for day, end_date in [(8, "2026-12-31"), (11, "2026-03-03"), (12, "2026-03-03")]:
        project.load(experiments=pd.DataFrame({"experiment_id": ["checkout"], "end_date": [end_date]}))
        last = night(project, day, UNITS, {})
        has_unit_rows.append(project.read("int_tightlift__kept_units").unit_id.notna().any())
    assert has_unit_rows == [True, True, False]
    assert last.result("checkout", "plain").effect == effect(UNITS, ORDERS, 3)


SHOP = whole_shop()
SHOP["exposures"] = SHOP["exposures"].assign(rating=lambda units: units.id % 7, age=lambda units: units.id % 40)
KEEPS = 8
OUTLIVED = SHOP_SETTINGS | {
    "assignments": SHOP_SETTINGS["assignments"] | {"retention_days": KEEPS, "covariates": ["age"]},
    "facts": {"orders": SHOP_SETTINGS["facts"]["orders"] | {"retention_days": KEEPS}},
    "metrics": METRICS | {"rating": {"value": "rating"}},
}
PLANNED = pd.DataFrame({"experiment_id": ["long", "ended"], "end_date": ["2026-03-20", "2026-03-04"]})


@pytest.fixture(scope="module")
def slips(new_project):
    """An experiment outlives its sources, and every night has one slip that the next undoes."""
    project, seen = new_project(OUTLIVED), {}

    def night(name, day, experiments=PLANNED, **changes):
        project.load(experiments=experiments, **between(SHOP, day, day + 1 - KEEPS if day > 8 else -99))
        seen[name] = project.build(**{"as_of": as_of(day)} | changes).tables(READ)
        seen[name]["experiments"] = project.read("int_tightlift__experiments").set_index("experiment_id")

    night("whole", 8)
    night("expiring", 10)
    night("edited", 11, metrics={"revenue": {"fact": "orders", "value_sql": "amount * 2"}})
    night("far ahead", 12, as_of=as_of(72))
    night("far back", 12, as_of=as_of(3))
    night("sooner", 13, PLANNED.assign(end_date=["2026-03-06", None]))
    night("unlisted", 14, PLANNED[1:])
    project.config = {
        "models": {
            "tightlift": {
                "intermediate": {"kept": {"int_tightlift__kept_census": {"+pre-hook": "select no_such_column"}}}
            }
        }
    }
    with pytest.raises(BuildFailed, match="no_such_column"):
        night("killed", 15)
    project.config = {}
    night("last", 16, PLANNED.assign(end_date=[None, "2026-03-04"]))
    return seen


def test_no_slip_of_one_night_loses_a_look_or_a_kept_total(slips, new_project):
    tables = between(SHOP, 16) | {"experiments": PLANNED.assign(end_date=[None, "2026-03-04"])}
    clean = new_project(OUTLIVED, tables, on_duckdb=True).build(as_of=as_of(16)).tables(["results_daily"])
    assert_same_tables(results_of(slips["last"]), results_of(clean))
    checks = slips["last"]["diagnostics"].query("check_name in ('source_changed', 'expired_source')")
    assert list(checks.status) == ["pass"] * 4


def test_an_end_date_that_is_moved_sooner_hides_the_later_looks_and_is_known_to_have_moved(slips):
    assert slips["sooner"].rows("results_daily", "long").as_of.max() == "2026-03-06"
    assert '"has_moved_end": true' in slips["sooner"]["experiments"].parsed["long"]
    assert '"has_moved_end": false' in slips["last"]["experiments"].parsed["ended"]


def test_a_full_refresh_equals_a_clean_build(new_project):
    """A regression of a settled look otherwise keeps the covariates that it had."""
    settings = SHOP_SETTINGS | {"methods": ["lin"], "as_of": as_of(8), "metrics": {"revenue": METRICS["revenue"]}}
    tables, more = between(SHOP, 8) | {"experiments": PLANNED}, {name: METRICS[name] for name in ("revenue", "items")}
    refreshed = new_project(settings, tables).build().build("--full-refresh", metrics=more).tables(["results_daily"])
    assert_same_tables(refreshed, new_project(settings, tables).build(metrics=more).tables(["results_daily"]))


def test_a_build_that_another_overlapped_says_so(new_project):
    """The hook does what a second build does as it starts."""
    overwrite = "update {{ target.schema }}.stg_tightlift__settings set run_id = 'another'"
    config = {
        "models": {"tightlift": {"intermediate": {"moments": {"int_tightlift__sums": {"+post-hook": overwrite}}}}}
    }
    with pytest.raises(BuildFailed, match="two builds ran at once") as refusal:
        night(new_project(ONE_FACT, config=config), 3, UNITS, {})
    assert "tag:tightlift" not in str(refusal.value)


def test_a_percentage_in_a_seed_with_no_types_keeps_its_sign(new_project, engine):
    if engine.name == "duckdb":
        pytest.skip("on DuckDB, dbt refuses such a seed")
    project = new_project(ONE_FACT | {"experiments": "experiments"})
    project.write("seeds/experiments.csv", "experiment_id,alpha\ncheckout,0.5%\nsmall,0.1%\nbare,0.1\n")
    night(project, 3, UNITS, {})
    alphas = project.read("int_tightlift__experiments").set_index("experiment_id").alpha
    assert alphas.to_dict() == pytest.approx({"checkout": 0.005, "small": 0.001, "bare": 0.1})
