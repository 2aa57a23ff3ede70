"""Coverage for ratio, capped, quantile and clustered metrics, with every trial an experiment in one dbt build.

Run with `python -m studies.metric_types`.
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from studies.harness import Report
from tests.harness.engines import DuckDB
from tests.harness.project import UserProject, raw

TRIALS, UNITS, UNITS_PER_CLUSTER = 6000, 2000, 8
METRICS = {
    "revenue": {"value": "revenue", "pre": "pre_revenue"},
    "orders": {"value": "orders"},
    "capped": {"value": "revenue", "pre": "pre_revenue", "cap": {"percentile": 0.99}},
    "ratio": {"type": "ratio", "numerator": "revenue", "denominator": "orders"},
    "quantile": {"type": "quantile", "of": "revenue", "q": 0.75},
}


def shoppers(rng, size, clustered):
    """Skewed revenue, 10% higher under treatment. Clusters vary in size, and their members are alike."""
    number = np.arange(size)
    cluster = np.cumsum((rng.random(size) < 1 / UNITS_PER_CLUSTER) | (number % UNITS == 0)) if clustered else number
    treated = (rng.random(cluster[-1] + 1) < 0.5)[cluster]
    activity = rng.gamma(4, 0.25, cluster[-1] + 1)[cluster] * rng.gamma(4, 0.5, size)
    orders = rng.poisson(activity)
    revenue = orders * rng.lognormal(0, 0.5, size) * np.where(treated, 1.1, 1)
    columns = {"revenue": revenue, "orders": orders, "pre_revenue": rng.poisson(activity)}
    return pd.DataFrame(columns | {"treated": treated, "cluster": cluster, "trial": number // UNITS})


def true_effects(rng):
    """From so many units that their error is a hundredth of one trial's."""
    units = shoppers(rng, 20_000_000, clustered=False)
    cap = np.percentile(units.revenue[units.revenue > 0], 99)

    def metrics(arm):
        revenue = arm.revenue
        values = [
            revenue.mean(),
            revenue.clip(upper=cap).mean(),
            revenue.sum() / arm.orders.sum(),
            revenue.quantile(0.75),
        ]
        return pd.Series(values, ["revenue", "capped", "ratio", "quantile"])

    control = metrics(units[~units.treated])
    effect = metrics(units[units.treated]) - control
    return {"effect": effect, "lift": effect / control}


def results_of(units, clustered):
    assignments = {"variant": "treated", "control": False, "experiment": "trial"}
    settings = {
        "assignments": raw("units") | assignments | ({"cluster": "cluster"} if clustered else {}),
        "metrics": METRICS,
        "methods": ["difference", "cuped"],
    }
    with tempfile.TemporaryDirectory() as folder:
        project = UserProject(DuckDB(Path(folder)), Path(folder), settings, {"units": units})
        return project.build("--select", "+tightlift__results").table("results")


def main():
    rng, report, rows = np.random.default_rng(1), Report(), []
    truth = true_effects(rng)
    for clustered in (False, True):
        results = results_of(shoppers(rng, TRIALS * UNITS, clustered), clustered)
        for (metric, method), own in results[results.metric != "orders"].groupby(["metric", "method"]):
            covered = [
                ((own[f"{of}_low"] <= true[metric]) & (true[metric] <= own[f"{of}_high"])).mean()
                for of, true in truth.items()
            ]
            checked = [report.checked(each, 0.94, 0.96) for each in covered]
            rows.append(["clusters" if clustered else "units", metric, method, *checked])
    title = f"Coverage of 95% intervals over {TRIALS:,} experiments of {UNITS:,} units (target 94-96%)"
    report.table(title, ["Randomised", "Metric", "Method", "Effect", "Lift"], rows)
    report.finish()


if __name__ == "__main__":
    main()
