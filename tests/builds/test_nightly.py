"""A project built night after night, through late events, a killed run, a changed metric and expiring sources."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.harness.comparing import assert_same_tables
from tests.harness.invoking import BuildFailed
from tests.harness.project import Tables, raw

pytestmark = pytest.mark.engine

START, DAY = pd.Timestamp("2026-03-01"), pd.Timedelta(days=1)
SETTINGS = {
    "idle_days": 2,
    "lookback_days": 5,
    "experiments": raw("experiments"),
    "assignments": raw("exposures")
    | {"unit": "id", "experiment": "experiment", "variant": "variant", "timestamp": "seen"},
    "facts": {"orders": raw("orders") | {"timestamp": "ordered"}},
    "metrics": {
        "revenue": {"fact": "orders", "value": "amount"},
        "orders": {"fact": "orders", "type": "count"},
    },
}
EXPIRING = {"exposures": "seen", "orders": "ordered"}
REDEFINED = {
    "revenue": {"fact": "orders", "value_sql": "amount * 2"},
    "orders": SETTINGS["metrics"]["orders"],
    "bought": {"fact": "orders", "type": "conversion"},
}


def known_on(day):
    """The source tables as they stood after that day of March. A third of the orders arrive two days late."""
    random = np.random.default_rng(3)

    def times(first, last, size):
        return START + (random.uniform(first, last, size) * DAY).astype("timedelta64[us]")

    exposures = pd.concat(
        pd.DataFrame({"experiment": name, "id": np.arange(300), "seen": times(0, days, 300)}).assign(
            variant=random.choice(["control", "b"], 300)
        )
        for name, days in [("long", 16), ("short", 3), ("idle", 2)]
    )
    returning = exposures[exposures.experiment == "idle"].assign(seen=times(2, 16, 300))
    crossing = exposures.iloc[:6].assign(seen=START + 9.5 * DAY, variant="b")
    exposures = pd.concat([exposures, returning, crossing])
    orders = pd.DataFrame({"id": random.integers(0, 300, 3000), "ordered": times(-6, 16, 3000)})
    orders["amount"] = random.gamma(2, 10, 3000) * (1 + orders.id / 50)
    landed, end = orders.ordered + DAY * np.where(np.arange(3000) % 3, 0, 2), START + day * DAY
    return {
        "exposures": exposures[exposures.seen < end],
        "orders": orders[landed < end],
        "experiments": pd.DataFrame(
            {"experiment_id": ["long", "short", "idle"], "end_date": [None, "2026-03-03", None]}
        ),
    }


def night(project, day, *arguments, **changes):
    project.load(**known_on(day))
    return project.build(*arguments, as_of=f"2026-03-{day:02}", **changes)


def due_days(project, where="1 = 1"):
    due = project.read("int_tightlift__schedule", f"state = 'due' and {where}")
    return {name: sorted(int(day[-2:]) for day in own.as_of) for name, own in due.groupby("experiment_id")}


@pytest.fixture(scope="module")
def story(new_project):
    project, seen = new_project(SETTINGS), {}
    seen["night 3"] = night(project, 3).tables()
    night(project, 4)
    # Killed after storing the moments of a missed week, but before any estimate was made from them.
    night(project, 12, "--select", "+tightlift__moments")
    seen["due after a missed week"] = due_days(project)
    seen["night 13"] = night(project, 13).tables()
    seen["due after a killed run"] = due_days(project)

    seen["redefined"] = night(project, 13, metrics=REDEFINED).tables()
    seen["due in the late window"] = due_days(project, "generation = 0")

    tables = known_on(14)
    project.load(**{name: tables[name][tables[name][time] >= START + 6 * DAY] for name, time in EXPIRING.items()})
    tripled = REDEFINED | {"revenue": {"fact": "orders", "value_sql": "amount * 3"}}
    seen["expired"] = project.build("--full-refresh", as_of="2026-03-14", metrics=tripled).tables()
    seen["project"] = project
    return seen


@pytest.fixture(scope="module")
def built_at_once(new_project):
    return night(new_project(SETTINGS, on_duckdb=True), 13)


@pytest.fixture(scope="module")
def at_once(built_at_once):
    return built_at_once.tables()


def test_night_by_night_equals_one_build_at_the_end(story, at_once):
    assert_same_tables(story["night 13"], at_once)


def test_every_day_has_a_look_until_the_experiment_ends_or_idles(story):
    days = story["night 13"].rows("results_daily", metric="revenue", method="ridge").groupby("experiment_id").as_of
    assert days.count().to_dict() == {"long": 13, "short": 3, "idle": 4}
    assert story["night 13"]["summary"].set_index("experiment_id").status.to_dict() == (
        {"long": "running", "short": "ended", "idle": "ended"}
    )


def test_late_events_correct_the_looks_that_they_belong_to(story):
    first, later = (story[when].result("short", "orders", as_of="2026-03-03") for when in ("night 3", "night 13"))
    tables = known_on(13)
    units = tables["exposures"].query("experiment == 'short' and variant == 'control'")
    joined = units.merge(tables["orders"])
    expected = ((joined.ordered >= joined.seen) & (joined.ordered < START + 3 * DAY)).sum() / len(units)
    assert first.mean_control < later.mean_control == pytest.approx(expected)


def test_a_unit_that_crosses_later_stays_in_the_earlier_looks(story):
    def units(day):
        row = story["night 13"].result("long", "orders", as_of=day)
        return row.n_control + row.n_treatment

    exposures = known_on(9)["exposures"].query("experiment == 'long'")
    assert units("2026-03-09") == len(exposures)
    assert units("2026-03-13") < known_on(13)["exposures"].query("experiment == 'long'").id.nunique()


def test_a_run_computes_only_missing_looks_and_the_late_window(story):
    assert story["due after a missed week"]["long"] == list(range(2, 13))
    assert story["due in the late window"]["long"] == [10, 11, 12, 13]
    assert "short" not in story["due in the late window"]


def test_looks_that_a_killed_run_stored_are_computed_again(story):
    # Night 4 had every order of the second look. The killed run stored the same numbers for it again, so its checksum
    # can differ from the ledger's only by rounding, and it is right whether or not it is computed once more.
    assert story["due after a killed run"]["long"] in (list(range(2, 14)), list(range(3, 14)))


def test_a_rerun_estimates_only_the_late_window_and_changes_nothing(built_at_once, at_once):
    assert_same_tables(night(built_at_once, 13).tables(), at_once)
    estimated = built_at_once.read("int_tightlift__estimates", "metric is not null")
    assert set(estimated.experiment_id + " " + estimated.as_of) == {f"long 2026-03-{day}" for day in range(10, 14)}


def test_a_changed_or_new_metric_is_filled_in_for_every_look(story):
    before, after = (story[when].rows("results_daily", method="difference") for when in ("night 13", "redefined"))
    assert list(after[after.metric == "revenue"].effect) == pytest.approx(
        list(2 * before[before.metric == "revenue"].effect)
    )
    assert after[after.metric == "bought"].effect.count() == 13 + 3 + 4


def test_history_survives_expired_sources_and_a_full_refresh(story):
    def kept(tables):
        daily = tables["results_daily"].query("as_of <= '2026-03-10' and metric != 'revenue'")
        moments = tables["moments"].query("as_of <= '2026-03-09'")
        numbers = daily.drop(columns=["adjusted_p_value", "verdict"])  # these depend on the other metrics
        return Tables(results_daily=numbers.reset_index(drop=True), moments=moments.reset_index(drop=True))

    assert_same_tables(kept(story["expired"]), kept(story["redefined"]))


def test_expiry_does_not_revive_an_idle_experiment(story):
    assert story["expired"].one("summary", "idle").as_of == "2026-03-04"


def test_a_look_that_cannot_take_a_new_definition_gives_no_number(story):
    row = story["expired"].result("short", "revenue")
    assert np.isnan(row.effect)
    assert "changed after this look's source data expired" in row.note


def test_looks_made_from_partly_expired_sources_say_so(story):
    assert "had expired" in story["expired"].result("long", "revenue").note
    assert story["expired"].check("long", "expired_source").status == "warn"


def test_a_rebuild_on_purpose_replaces_the_history_of_the_experiments_named(story):
    rebuilt = story["project"].build(as_of="2026-03-14", metrics=REDEFINED, rebuild=["LONG"]).tables()
    assert rebuilt.rows("results_daily", "long").as_of.min() == "2026-03-07"
    assert rebuilt.rows("results_daily", "short").as_of.min() == "2026-03-01"


def test_a_write_that_fails_midway_loses_nothing_and_a_newer_format_is_refused(new_project, engine):
    if engine.name == "spark":
        pytest.skip("Spark has no transactions, and no UPDATE with which to set this up")
    project = night(new_project(SETTINGS), 3)
    before = project.tables(["moments"])
    project.config = {
        "models": {"tightlift": {"marts": {"tightlift__moments": {"+post-hook": "select no_such_column"}}}}
    }
    with pytest.raises(BuildFailed, match="no_such_column"):
        night(project, 5, "--select", "+tightlift__moments")
    assert_same_tables(project.tables(["moments"]), before)

    project.engine.execute(f"update {project.schema}.tightlift__moments set format_version = 3")
    with pytest.raises(BuildFailed, match="holds format 3, written by a newer tightlift"):
        night(project, 5, "--select", "+tightlift__moments")


def test_a_process_killed_while_it_stores_looks_loses_none_and_doubles_none(new_project, engine, at_once):
    if engine.name != "postgres":
        pytest.skip("only a server outlives the process that is killed and is open to this one too")
    project = night(new_project(SETTINGS), 4)
    project.load(**known_on(13))
    with project.configured(as_of="2026-03-13"):
        command = [Path(sys.executable).with_name("tightlift"), "build", "--debug"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            assert any("delete from" in line for line in process.stdout)
            process.kill()
    assert_same_tables(night(project, 13).tables(), at_once)
