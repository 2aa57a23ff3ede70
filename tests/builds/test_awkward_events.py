"""Awkward times, ids and event values. Each case is an experiment, built in two time zones."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from tests.harness.comparing import assert_same_tables
from tests.harness.project import raw

pytestmark = pytest.mark.engine

NOON = "2026-03-02 12:00"


def at(times, zone=None):
    return pa.array(pd.to_datetime(list(times), format="ISO8601"), pa.timestamp("us", zone))


def tables():
    """Each case's control units are numbered from its own thousand, and have a twin in treatment with no events."""
    exposures, orders = [], []

    def case(name, events_by_unit, exposed_at=NOON):
        first = 1000 * (1 + len({row[0] for row in exposures}))
        for offset, events in enumerate(events_by_unit):
            exposures.extend([(name, first + offset, 0, exposed_at), (name, -first - offset, 1, exposed_at)])
            orders.extend((str(first + offset), time, amount) for time, amount in events)
        return first

    def worth(*amounts):
        return [("2026-03-02 13:00", amount) for amount in amounts]

    case("not_finite", [worth(5, np.nan), worth(np.inf, 7), worth(-np.inf)])
    case("null_value", [worth(10, None, 20), worth(30)])
    case("constant", [worth(1, 1), worth(1, 1)])
    whale = case("whale", [[]] * 80 + [worth(20)] * 19 + [worth(*[20] * 50)])
    orders.append((str(-whale), NOON, 20))
    case("rare", [[]] * 495 + [worth(amount) for amount in (10, 20, 30, 40, 1000)])
    case("edges", [[(NOON, 1), ("2026-03-03 12:00", 10), ("2026-03-02 11:59:59.999999", 100)], []])
    case("midnight", [[("2026-03-03 23:59:59.999999", 1), ("2026-03-04", 10), ("2099-01-01", 100)], []])
    case("early", [[("2026-03-02 00:45", 4), ("2026-03-02 23:30", 2)], []], exposed_at="2026-03-02 00:30")
    dated = case("dated", [[], []])
    padded = case("padded", [[], []])
    orders += [(f"00{padded}", NOON, 5), (None, NOON, 5), (None, NOON, 5)]
    exposures += [("early", 1, 0, "2026-03-01 23:30"), ("early", None, 0, NOON), ("early", 2, 0, None)]

    experiment, unit, variant, exposed_at = zip(*exposures, strict=True)
    buyer, ordered_at, amount = zip(*orders, strict=True)
    return {
        "exposures": pa.table(
            {"experiment": experiment, "id": unit, "variant": variant, "seen": at(exposed_at, "UTC")}
        ),
        "orders": pa.table({"id": buyer, "ordered": at(ordered_at), "amount": pa.array(amount, pa.float64())}),
        "daily": pa.table({"id": [dated] * 3, "day": at(["2026-03-01", "2026-03-02", "2026-03-02"]).cast(pa.date32())}),
        "surveys": pa.table({"id": pa.array([dated, dated + 1], pa.int32()), "score": [3, 5]}),
        "experiments": pa.table(
            {
                "experiment_id": sorted(set(experiment)),
                "start_date": at(["2026-03-02"] * len(set(experiment))).cast(pa.date32()),
            }
        ),
    }


SETTINGS = {
    "as_of": "2026-03-04",
    "experiments": raw("experiments"),
    "assignments": raw("exposures")
    | {"unit": "id", "experiment": "experiment", "variant": "variant", "timestamp": "seen", "control": 0},
    "facts": {
        "orders": raw("orders") | {"timestamp": "ordered"},
        "daily": raw("daily") | {"timestamp": "day"},
        "surveys": raw("surveys"),
    },
    "metrics": {
        "revenue": {"fact": "orders", "value": "amount"},
        "first_day": {"fact": "orders", "value": "amount", "window": {"end_day": 1}},
        "capped_99": {"fact": "orders", "value": "amount", "cap": {"percentile": 0.99}},
        "capped_95": {"fact": "orders", "value": "amount", "cap": {"percentile": 0.95}},
        "orders_95": {"fact": "orders", "type": "count", "cap": {"percentile": 0.95}},
        "order_value": {"type": "ratio", "numerator": "capped_95", "denominator": "orders_95"},
        "days": {"fact": "daily", "type": "count"},
        "score": {"fact": "surveys", "value": "score"},
    },
    "methods": ["difference"],
}


@pytest.fixture(scope="module")
def project(new_project):
    return new_project(SETTINGS, tables())


@pytest.fixture(scope="module")
def built(project):
    with project.engine.time_zone("America/Los_Angeles"):
        project.build()
    return project.tables()


def stored(built, case, statistic, feature, **equal):
    where = {"as_of": "2026-03-04", "variant": "0", "statistic": statistic, "feature": feature}
    return built.one("moments", case, **where, **equal).value


def test_another_run_in_another_time_zone_changes_nothing(project, built):
    with project.engine.time_zone("Asia/Tokyo"):
        project.build()
    assert_same_tables(project.tables(), built)


def test_days_are_in_utc(built):
    row = built.result("early", "revenue", as_of="2026-03-02")
    assert (row.n_control, row.mean_control) == (2, 3)
    assert built.check("early", "exposure_dates", status="warn").value == 1


def test_values_that_are_not_finite_are_counted_and_spoil_nothing(built):
    assert built.result("not_finite", "revenue").mean_control == pytest.approx(4)
    assert built.check("not_finite", "null_values", subject="revenue").value == 3


def test_a_null_value_adds_nothing(built):
    assert built.result("null_value", "revenue").mean_control == 30


def test_equal_units_have_a_variance_of_exactly_zero(built):
    assert stored(built, "constant", "comoment", "value:revenue", other_feature="value:revenue") == 0


def test_a_cap_is_over_those_who_bought(built):
    cap = np.percentile([10, 20, 30, 40, 1000], 99)
    assert built.result("rare", "capped_99").mean_control == pytest.approx((100 + cap) / 500)


def test_capping_both_sides_keeps_a_ratio(built):
    assert built.result("whale", "capped_95").mean_control < built.result("whale", "revenue").mean_control
    assert built.result("whale", "order_value").mean_control == pytest.approx(20)
    assert "denominator's mean is zero" in built.result("rare", "order_value").note


def test_a_window_holds_its_start_but_not_its_end(built):
    assert built.result("edges", "first_day").mean_control == 1 / 2
    assert built.result("edges", "revenue").mean_control == 11 / 2
    assert stored(built, "edges", "mean", "pre:revenue") == 100 / 2


def test_a_look_ends_at_midnight(built):
    totals = [2 * built.result("midnight", "revenue", as_of=f"2026-03-0{day}").mean_control for day in (2, 3, 4)]
    assert totals == [0, 1, 11]


def test_a_dated_event_on_the_day_of_exposure_is_in_the_experiment(built):
    assert built.result("dated", "days").mean_control == 2 / 2
    assert stored(built, "dated", "mean", "pre:days") == 1 / 2


def test_a_fact_with_no_timestamp_joins_on_the_id(built):
    assert built.result("dated", "score").mean_control == 4


def test_integer_ids_join_their_text_but_not_padded_text(built):
    assert built.check("null_value", "unmatched_fact", subject="orders").status == "pass"
    assert built.result("padded", "revenue").mean_control == 0
    assert built.check("padded", "unmatched_fact", subject="orders").status == "warn"


def test_rows_with_no_id_or_time_are_counted(built):
    assert built.check("early", "null_ids", subject="assignments").value == 2
    assert built.check("early", "null_ids", subject="orders").value == 2
