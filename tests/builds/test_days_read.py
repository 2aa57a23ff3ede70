"""With `recheck_days: 0`, a night reads no settled day that it does not need, however old the experiment is."""

import numpy as np
import pandas as pd
import pytest

from tests.harness.comparing import assert_same_tables
from tests.harness.project import raw
from tests.harness.shop import DAY, START, as_of, between, end_of

pytestmark = [pytest.mark.engine, pytest.mark.long, pytest.mark.slow_on_spark]

AMOUNT = {"fact": "orders", "value_sql": "cast(amount as decimal(9, 2))"}
SETTINGS = {
    "lookback_days": 2,
    "late_days": 1,
    "recheck_days": 0,
    "methods": ["difference", "cuped"],
    "experiments": raw("experiments"),
    "assignments": raw("exposures")
    | {"unit": "id", "experiment": "experiment", "variant": "variant", "timestamp": "seen"},
    "facts": {"orders": raw("orders") | {"timestamp": "ordered"}},
    "metrics": {"revenue": AMOUNT, "prices": AMOUNT | {"type": "count_distinct"}},
}
EXPERIMENTS = pd.DataFrame({"experiment_id": ["tried_early"], "start_date": [as_of(1)]})
COMPARED = ["results_daily", "moments"]
CROSSINGS = {11: 21.5, 13: 9.5}  # These units show in the other arm after so many days.


def sources():
    """Half of the units met the experiment before its start. A few of those order only while they are away.

    Every day has orders with no amount.
    """
    random, users, size = np.random.default_rng(0), 600, 6000

    def times(first, last, count):
        return START + (random.uniform(first, last, count) * DAY).astype("timedelta64[us]")

    units = pd.DataFrame({"experiment": "tried_early", "id": range(users), "seen": times(0, 22, users)})
    units["variant"] = random.choice(["control", "b"], users)
    units.loc[list(CROSSINGS), "seen"] = end_of(3)
    crossed = units.loc[list(CROSSINGS)].assign(seen=[end_of(day) for day in CROSSINGS.values()])
    crossed["variant"] = crossed.variant.map({"control": "b", "b": "control"})
    early = units.iloc[::2].assign(seen=times(-3, 0, users // 2))
    orders = pd.DataFrame({"id": random.integers(0, users, size), "ordered": times(-6, 22, size)})
    orders["amount"] = random.integers(1, 30, size).astype(str)
    orders = orders[(orders.id % 4 > 0) | orders.ordered.between(end_of(8), end_of(14))]
    unpriced = pd.DataFrame({"id": random.choice([*CROSSINGS, 15, 17, 19, 21], 300), "ordered": times(0, 22, 300)})
    return {"exposures": pd.concat([units, early, crossed]), "orders": pd.concat([orders, unpriced])}


@pytest.fixture(scope="module")
def night(new_project):
    """Before the last night, the middle days' amounts become text on which any query that reads them fails."""
    tables = sources()
    project = new_project(SETTINGS, between(tables, 20) | {"experiments": EXPERIMENTS}).build(as_of=as_of(20))
    orders = tables["orders"]
    project.load(
        exposures=tables["exposures"],
        orders=orders.assign(amount=orders.amount.mask(orders.ordered.between(end_of(8), end_of(14)), "unreadable")),
    )
    return project.build(as_of=as_of(22)).tables([*COMPARED, "diagnostics"])


def test_the_night_equals_one_build_on_all_the_rows(night, new_project):
    at_once = new_project(SETTINGS, sources() | {"experiments": EXPERIMENTS}, on_duckdb=True).build(as_of=as_of(22))
    assert_same_tables({name: night[name] for name in COMPARED}, at_once.tables(COMPARED))


def test_null_values_of_days_that_are_not_read_are_still_counted(night):
    """An order counts from its unit's exposure until the day on which the unit crosses."""
    tables = sources()
    orders = tables["orders"].query("amount.isna()")
    entered = orders.id.map(tables["exposures"].groupby("id").seen.min())
    left = orders.id.map(lambda unit: end_of(int(CROSSINGS.get(unit, 22))))
    expected = orders.ordered.between(entered, left, "left").sum()
    assert night.check("tried_early", "null_values", subject="revenue", status="warn").value == expected
