"""Several look-backs, against fits to the rows."""

import numpy as np
import pandas as pd
import pytest

from tests.harness.project import raw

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
