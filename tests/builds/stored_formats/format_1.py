"""The projects behind the fixtures of format 1, which commit 001515f wrote. Never change them or write them again.

`EVENTS` built format_1_history.parquet and format_1_daily.parquet from `sources()`. Each of `PROJECTS`, with each of
`EXPERIMENT_ROWS`, gave the digests in format_1_digests.json.
"""

import numpy as np
import pandas as pd

START = pd.Timestamp("2026-03-01")


def raw(name):
    return {"source": ["raw", name]}


def sources():
    random, size = np.random.RandomState(0), 1500  # NumPy promises never to change this generator's numbers.

    def times(first, last, count):
        return START + pd.to_timedelta(random.uniform(first, last, count), "D").floor("s")

    name = np.repeat(["everything", "opt_in", "ramp"], size // 3)
    seen = times(0, 2, size)
    share = np.where(name == "ramp", np.where(seen < START + pd.Timedelta(days=1), 0.1, 0.5), 0.5)
    exposures = pd.DataFrame(
        {
            "id": np.arange(size),
            "test": name,
            "arm": np.where(random.rand(size) < share, "b", "control"),
            "seen": seen,
            "age": random.normal(40, 9, size),
            "country": random.choice(["UK", "US"], size),
            "rating": np.where(random.rand(size) < 0.1, np.nan, random.normal(4, 1, size)),
            "forecast": random.normal(4, 1, size),
        }
    )
    exposures["joined"] = (exposures.arm == "b") & (random.rand(size) < 0.3)
    orders = pd.DataFrame({"id": random.randint(0, size, 12_000), "ordered": times(-2, 2, 12_000)})
    orders = orders.assign(amount=random.gamma(2, 9, 12_000), item=random.choice(list("abc"), 12_000))
    visits = pd.DataFrame({"id": random.randint(0, size, 6000), "day": times(-2, 2, 6000).date})
    experiments = pd.DataFrame(
        {
            "experiment_id": ["everything", "opt_in", "ramp"],
            "start_date": "2026-03-01",
            "end_date": "2026-03-02",
            "metrics": [None, "revenue", "revenue"],
            "methods": [None, "difference,trigger_one_sided", "difference"],
        }
    )
    surveys = pd.DataFrame({"id": np.arange(size), "score": random.randint(0, 9, size)})
    return {"exposures": exposures, "orders": orders, "visits": visits, "surveys": surveys, "experiments": experiments}


EVENTS = {
    "as_of": "2026-03-10",
    "lookback_days": 2,
    "experiments": raw("experiments"),
    "assignments": raw("exposures")
    | {"unit": "id", "experiment": "test", "variant": "arm", "timestamp": "seen", "where": "id >= 0"}
    | {"covariates": ["age"], "dimensions": ["country"], "segments": ["country"]},
    "facts": {
        "orders": raw("orders") | {"timestamp": "ordered", "where": "amount > 0"},
        "visits": raw("visits") | {"timestamp": "day", "unit": "id"},
        "surveys": raw("surveys"),
    },
    "metrics": {
        "revenue": {"fact": "orders", "value": "amount", "prediction": "train", "decompose": {"into": ["on_a"]}},
        "on_a": {"fact": "orders", "value_sql": "amount", "where": "item = 'a'", "better": "lower"},
        "orders": {"fact": "orders", "type": "count", "cap": {"percentile": 0.9}, "description": "Orders"},
        "items": {"fact": "orders", "type": "count_distinct", "value": "item", "window": {"end_day": 1}},
        "visited": {"fact": "visits", "type": "conversion"},
        "came_back": {"fact": "orders", "type": "retention", "window": {"start_day": 0.25, "end_day": 0.5}},
        "bought": {"type": "funnel", "steps": [{"fact": "visits"}, {"fact": "orders", "where": "item = 'b'"}]},
        "order_value": {"type": "ratio", "numerator": "revenue", "denominator": "orders"},
        "top_spend": {"type": "quantile", "of": "revenue", "q": 0.75},
        "score": {"fact": "surveys", "value": "score", "cap": {"value": 7}},
        "rating": {"value": "rating", "nulls": "drop", "pre": "age", "prediction": "forecast"},
    },
    "methods": ["difference", "cuped", "lin", "ridge", "tweedie"],
    "tweedie": {"power": 1.2, "metrics": ["revenue"]},
    "in_experiment": {"candidates": ["score"], "trusted": ["visited"]},
    "triggers": {
        "saw": {"fact": "orders", "where": "item = 'c'", "observed": "both", "experiments": ["everything"]},
        "joined": {"column": "joined", "observed": "treatment", "experiments": ["opt_in"]},
    },
}
COLUMNS = {
    # The pinned digests cover this name, so the test makes a model of it.
    "assignments": {"model": "stg_tightlift__history", "variant": "arm", "cluster": "team", "control": 0},
    "metrics": {"y": {"value": "y"}, "flag": {"type": "conversion", "where": "y > 0"}},
    "methods": ["difference", "two_step"],
    "training_units": 5000,
    "idle_days": 7,
    "triggers": {
        "balanced": {"column": "a", "observed": "treatment", "weights": "entropy_balance", "balance_on": ["flag"]}
        | {"trim": [0, 5], "residualise": False, "variance": "bootstrap", "experiments": ["everything"]},
        "given": {"column": "b", "observed": "treatment", "weights": {"column": "chance"}, "experiments": ["opt_in"]},
    },
}
SMALLEST = {"assignments": raw("exposures") | {"variant": "arm"}, "metrics": {"y": {"value": "y"}}}
PROJECTS = {"events": EVENTS, "columns": COLUMNS, "smallest": SMALLEST}
EXPERIMENT_ROWS = [
    {"experiment_id": "everything"},
    {"experiment_id": "opt_in", "start_date": "2026-03-01", "control": "old"},
    {"experiment_id": "other", "end_date": "2026-03-09", "methods": "difference", "allocation": "control:1,b:1"},
]
