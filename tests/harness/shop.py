"""A small shop with every kind of metric, for tests that change its tables between builds."""

import numpy as np
import pandas as pd

from tests.harness.project import Tables, raw

START, DAY = pd.Timestamp("2026-03-01"), pd.Timedelta(days=1)
METRICS = {
    "revenue": {"fact": "orders", "value": "amount"},
    "capped": {"fact": "orders", "value": "amount", "cap": {"percentile": 0.9}},
    "items": {"fact": "orders", "type": "count_distinct", "value": "item"},
    "settled": {"fact": "orders", "type": "conversion", "window": {"end_day": 2, "closed_only": True}},
    "funnel": {"type": "funnel", "steps": [{"fact": "orders", "where": f"item = '{item}'"} for item in "ab"]},
    "median": {"type": "quantile", "of": "revenue", "q": 0.5},
}
SETTINGS = {
    "lookback_days": 2,
    "idle_days": 2,
    "methods": ["difference", "cuped"],
    "experiments": raw("experiments"),
    "assignments": raw("exposures")
    | {"unit": "id", "experiment": "experiment", "variant": "variant", "timestamp": "seen", "segments": ["region"]},
    "facts": {"orders": raw("orders") | {"timestamp": "ordered"}},
    "metrics": METRICS,
}
EXPERIMENTS = pd.DataFrame({"experiment_id": ["long", "ended", "idle"], "end_date": [None, "2026-03-04", None]})
TIMES = {"exposures": "seen", "orders": "ordered"}


def end_of(day):
    return START + day * DAY


def as_of(day):
    return f"{end_of(day - 1):%Y-%m-%d}"


def whole_shop(seed=5, days=20):
    """All that ever happens. Units are exposed again, and a few of them cross into the other arm."""
    random = np.random.default_rng(seed)

    def times(first, last, size):
        return START + (random.uniform(first, last, size) * DAY).astype("timedelta64[us]")

    firsts = pd.concat(
        pd.DataFrame({"experiment": name, "id": np.arange(300), "seen": times(0, length, 300)}).assign(
            variant=random.choice(["control", "b"], 300), region=random.choice(["north", "south"], 300)
        )
        for name, length in [("long", days), ("ended", 4), ("idle", 2)]
    )
    again = firsts[firsts.experiment == "long"].iloc[:150]
    again = again.assign(
        seen=again.seen + (pd.DatetimeIndex(times(0, 8, 150)) - START), variant=[*"bbbb", *again.variant[4:]]
    )
    size = 150 * (days + 3)
    orders = pd.DataFrame({"id": random.integers(0, 300, size), "ordered": times(-3, days, size)})
    orders["amount"] = random.gamma(2, 10, size) * (1 + orders.id / 50)
    orders["item"] = random.choice(list("abcde"), size)
    return {"exposures": pd.concat([firsts, again], ignore_index=True), "orders": orders}


def between(tables, last_day, first_day=-99):
    """The tables from the start of one day of March to the end of another."""
    return {
        name: table[table[TIMES[name]].between(end_of(first_day - 1), end_of(last_day), "left")]
        for name, table in tables.items()
    }


def mean_revenue(tables, experiment, day):
    """The control arm's mean, from the rows."""
    own = between(tables, day)["exposures"].query("experiment == @experiment").groupby("id")
    units = own.agg(seen=("seen", "min"), variant=("variant", "first"), arms=("variant", "nunique"))
    units = units.query("arms == 1 and variant == 'control'").reset_index()
    joined = units.merge(between(tables, day)["orders"])
    return joined.amount[joined.ordered >= joined.seen].sum() / len(units)


def results_of(tables, query="experiment_id != ''"):
    return Tables(results_daily=tables["results_daily"].query(query).reset_index(drop=True))
