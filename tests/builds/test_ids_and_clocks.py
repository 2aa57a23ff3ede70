"""Several kinds of id, a time zone and an end of enrolment, in one project over two nights."""

import pandas as pd
import pytest

from tests.harness.company import SETTINGS, UNIT_TYPES, RowByRow, company

pytestmark = pytest.mark.engine

FIRST_NIGHT, LAST_NIGHT = "2026-03-15", "2026-03-17"
COMPANY = company()
# These logins are days old when they reach the warehouse, two nights after the first run.
IS_LATE = (COMPANY["logins"].user_id % 10 == 0) & (COMPANY["logins"].logged_in > "2026-03-01")
TABLES = {FIRST_NIGHT: COMPANY | {"logins": COMPANY["logins"][~IS_LATE]}, LAST_NIGHT: COMPANY}
METRICS = ["revenue", "first_day", "pages", "day_7", "bought", "opens"]


@pytest.fixture(scope="module")
def nights(new_project):
    project, seen = new_project(SETTINGS, TABLES[FIRST_NIGHT]), {}
    with project.engine.time_zone("Asia/Tokyo"):
        for night, tables in TABLES.items():
            project.load(logins=tables["logins"])
            seen[night] = project.build(as_of=night).tables()
    return seen


@pytest.mark.parametrize("night", TABLES)
@pytest.mark.parametrize("experiment", UNIT_TYPES)
def test_every_look_equals_a_calculation_row_by_row(nights, night, experiment):
    reference = RowByRow(TABLES[night], experiment, night)
    rows = nights[night].rows("results_daily", experiment, method="difference", segment="(all)")
    moments = nights[night].rows("moments", experiment, statistic="mean", segment="(all)", population="(all)")
    first, last = {"landing": ("03-05", night[5:]), "checkout": ("03-06", night[5:])}.get(
        experiment, ("11-01", "11-03")
    )
    assert (rows.as_of.min()[5:], rows.as_of.max()[5:]) == (first, last)
    for day, found in rows.groupby("as_of"):
        units = reference.values(day)
        assert sorted(found.metric) == sorted(METRICS)
        for row in found.itertuples():
            control, treated = (units[row.metric][units.arm == arm].dropna() for arm in ("control", "b"))
            assert (row.n_control, row.n_treatment) == (len(control), len(treated)), (day, row.metric)
            if min(len(control), len(treated)) > 1:
                expected = pytest.approx((control.mean(), treated.mean()))
                assert (row.mean_control, row.mean_treatment) == expected, (day, row.metric)
        look = (pd.Timestamp(day) - pd.Timestamp(0)).days
        means = moments[moments.look == look].set_index(["variant", "feature"]).value
        for (arm, own), feature in ((each, name) for each in units.groupby("arm") for name in units if "pre:" in name):
            assert means[arm, feature] == pytest.approx(own[feature].mean(), abs=1e-12), (day, arm, feature)


def test_a_late_link_corrects_looks_that_had_settled(nights):
    before, after = (nights[night].result("landing", "revenue", as_of="2026-03-10") for night in TABLES)
    assert after.mean_control > before.mean_control
    moved = nights[LAST_NIGHT].check("landing", "source_changed")
    assert moved.status == "pass" and "orders as linked to visitor" in moved.message


def test_people_with_devices_in_two_arms_are_counted(nights):
    reference = RowByRow(COMPANY, "landing", LAST_NIGHT)
    users = {other for _, other, _ in reference.links if other[0] == "user"}
    shared = [user for user in users if len({reference.units[unit][0] for _, unit in reference.claims(user)}) > 1]
    check = nights[LAST_NIGHT].check("landing", "ids_in_two_arms", subject="user")
    assert (check.status, check.value) == ("warn", pytest.approx(len(shared) / len(users)))
    assert nights[LAST_NIGHT].check("landing", "link_balance", subject="user").status == "pass"


def test_views_whose_pairs_of_ids_are_not_among_the_logins_show_missing_links(nights):
    assert nights[LAST_NIGHT].check("landing", "unmapped_events", subject="orders").status == "warn"
    assert set(nights[LAST_NIGHT].rows("diagnostics", check_name="lost_ids").value) == {0}


def test_a_five_day_test_measures_every_unit_s_day_7(nights):
    measuring, ended = (nights[night].one("summary", "landing") for night in TABLES)
    assert (measuring.status, ended.status) == ("measuring", "ended")
    assert measuring.units == ended.units < len(COMPANY["web"].query("test == 'landing'"))
    row = nights[LAST_NIGHT].result("landing", "day_7")
    assert row.n_control + row.n_treatment == ended.units


def test_the_stage_between_the_two_dates_is_known(nights):
    tables = nights[FIRST_NIGHT]
    assert "Enrolment has ended" in tables.one("decisions", "landing").reason
    plan = tables.one("planning", "landing", metric="revenue", method="difference")
    assert pd.isna(plan.further_days) and "enrolment has ended" in plan.note
    # Hybrid inference keeps its last test for end_date, and does not spend it when enrolment ends.
    widths = nights[LAST_NIGHT].rows("results_daily", "landing", metric="pages", method="difference", segment="(all)")
    widths = ((widths.decisive_effect_high - widths.effect) / widths.effect_se).set_axis(widths.as_of)
    assert widths[LAST_NIGHT] < 2.5 < widths.drop(LAST_NIGHT).min()


def test_each_table_keeps_its_own_columns(nights):
    tables, kiosks = nights[LAST_NIGHT], COMPANY["kiosks"]
    assert set(tables.rows("results", "buttons").metric) == {"taps"}
    assert tables.result("buttons", "taps").mean_control == pytest.approx(kiosks.taps[kiosks.arm == "old"].mean())
    assert set(tables.rows("results", "landing").segment) == {"(all)", "browser"}
    assert set(tables.rows("results", "checkout").segment) == {"(all)"}
    goal = tables.check("buttons", "unreachable_metric", subject="revenue")
    assert goal.status == "warn" and "orders have no kiosk id" in goal.message
    assert "web has no column taps" in tables.check("landing", "unreachable_metric").message


def test_mistakes_fail_only_their_own_experiment(nights):
    tables = nights[LAST_NIGHT]
    assert set(tables.rows("diagnostics", status="fail").experiment_id) == {"twice", "backwards"}
    assert "'app', 'web'" in tables.check("twice", "several_tables").message
    assert set(tables.rows("results", "twice").verdict) == {"invalid"}
    assert "'2026-03-09' is after end_date '2026-03-08'" in tables.check("backwards", "experiments_table").message
