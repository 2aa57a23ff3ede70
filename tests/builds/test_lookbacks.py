"""Several look-backs, and a prior learned in clusters, against fits to the rows."""

import numpy as np
import pandas as pd
import pytest

from tests.harness.project import raw
from tightlift.stats.shrinkage import Lift, learn_prior

START, UNITS, LOOKBACKS = pd.Timestamp("2026-03-01"), 1200, [7, 30, 90]
SETTINGS = {
    "as_of": "2026-03-02",
    "lookback_days": LOOKBACKS,
    "methods": ["difference", "cuped", "lin"],
    "assignments": raw("units") | {"unit": "id", "variant": "arm", "timestamp": "seen"},
    "facts": {"orders": raw("orders") | {"timestamp": "placed"}},
    "metrics": {"revenue": {"fact": "orders", "value": "amount"}, "orders": {"fact": "orders", "type": "count"}},
}


def test_each_look_back_is_a_covariate_and_cuped_uses_the_first(new_project):
    random = np.random.default_rng(3)
    seen = START + pd.to_timedelta(random.uniform(0, 1, UNITS), "D").floor("s")
    units = pd.DataFrame({"id": np.arange(UNITS), "arm": np.tile(["control", "b"], UNITS // 2), "seen": seen})
    who = units.id.to_numpy().repeat(random.poisson(60 * random.gamma(1, 1, UNITS)))
    days = random.uniform(-110, 1, len(who))
    # The first events lie exactly on the far edge of each look-back.
    days[: 3 * 50] = np.tile(np.negative(LOOKBACKS), 50)
    placed = seen[who] + pd.to_timedelta(days, "D").floor("s")
    orders = pd.DataFrame({"id": who, "placed": placed, "amount": random.gamma(2, 10, len(who))})
    built = new_project(SETTINGS, {"units": units, "orders": orders}).build().tables(["results"])

    def totals(chosen):
        return [np.bincount(who, chosen * values, UNITS) for values in (orders.amount, 1)]

    y, treated = totals(days >= 0)[0], (units.arm == "b").to_numpy()
    before = np.column_stack([each for span in LOOKBACKS for each in totals((days < 0) & (days >= -span))])
    design = np.column_stack([np.ones(UNITS), before])
    control, treatment = (design.mean(axis=0) @ np.linalg.lstsq(design[arm], y[arm])[0] for arm in (~treated, treated))
    assert built.result("units", "revenue", "lin").effect == pytest.approx(treatment - control, rel=1e-8)
    adjusted = y - np.polyfit(before[:, 0], y, 1)[0] * before[:, 0]
    expected = adjusted[treated].mean() - adjusted[~treated].mean()
    assert built.result("units", "revenue", "cuped").effect == pytest.approx(expected, rel=1e-8)


def test_a_prior_is_learned_with_the_errors_of_clusters_and_never_from_the_experiment_itself(new_project):
    random, team = np.random.default_rng(5), np.arange(200).repeat(np.tile([2, 2, 3, 3], 50))
    units = pd.concat(
        pd.DataFrame({"test": f"e{number}", "id": np.arange(len(team)), "team": team}).assign(
            arm=np.where(team % 2, "b", "control"), y=random.normal(10 + team % 2 * random.normal(0, 0.3), 1)
        )
        for number in range(11)
    )
    settings = {
        "assignments": raw("units") | {"unit": "id", "experiment": "test", "variant": "arm", "cluster": "team"},
        "metrics": {"y": {"value": "y"}},
        "methods": ["difference"],
    }
    rows = new_project(settings, {"units": units}).build().table("results")
    lifts = [Lift(row.lift, row.lift_se) for row in rows.itertuples()]
    for own, shrunk in zip(lifts, rows.shrunk_lift, strict=True):
        expected = learn_prior([[other] for other in lifts if other is not own]).posterior(own)
        assert shrunk == pytest.approx(expected.mean, rel=1e-3)
