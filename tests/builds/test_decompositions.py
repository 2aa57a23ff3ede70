"""Decompositions through dbt: given, imported and missing history, and components that cannot be weighted."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from tests.harness.project import raw

EFFECTS = np.array([[3.479, -0.979], [-0.979, 0.672]]) * 1e-3
PAST_NOISE = np.array([[0.779, 0.162], [0.162, 4.096]]) * 1e-3
PAST_LIFTS = np.random.default_rng(6).multivariate_normal([0, 0], EFFECTS + PAST_NOISE, 400)


@pytest.fixture(scope="module")
def units():
    random = np.random.default_rng(5)
    visits = 1 + random.poisson(3, 2000)
    rows = pd.DataFrame({"arm": np.tile(["control", "b"], 1000), "visits": visits, "nothing": 0.0})
    rows = rows.assign(signal=random.normal(3, 1, 2000) + 0.2 * (rows.arm == "b"), noise=random.normal(7, 4, 2000))
    return rows.assign(total=rows.signal + rows.noise)


def imported_history():
    names = ["signal", "(complement)"]
    return pd.DataFrame(
        {
            "experiment_id": f"old {number}",
            "Metric": "imported",
            "component": names[one],
            "other_component": names[other],
        }
        | {"estimate": own[one], "covariance": PAST_NOISE[one, other]}
        for number, own in enumerate(PAST_LIFTS)
        for one, other in [(0, 0), (0, 1), (1, 1)]
    )


@pytest.fixture(scope="module")
def built(new_project, units):
    def whole(*into, **options):
        return {"value": "total", "decompose": {"into": list(into), **options}}

    given = {"effect_covariance": EFFECTS.tolist()}
    metrics = {name: {"value": name} for name in ("signal", "noise", "visits", "nothing", "total")} | {
        "per_visit": {"type": "ratio", "numerator": "total", "denominator": "visits"},
        "given": whole("signal", "noise", **given),
        "product": whole("visits", "per_visit", by="product", **given),
        "imported": whole("signal"),
        "no_history": whole("signal", "noise"),
        "wrong_parts": whole("signal", "visits", **given),
        "singular": whole("total", **given),
        "zero_mean": whole("nothing", by="product", **given),
    }
    settings = {
        "assignments": raw("units") | {"variant": "arm"},
        "metrics": metrics,
        "history": raw("history"),
    }
    return new_project(settings, {"units": units, "history": imported_history()}).build().tables()


def lifts_and_noise(units):
    control, treated = (units.loc[units.arm == arm, ["signal", "noise"]] for arm in ("control", "b"))
    scale = control.sum(axis=1).mean()
    lifts = (treated.mean() - control.mean()).to_numpy() / scale
    of_control = -np.eye(2) - lifts[:, None]
    noise = (treated.cov().to_numpy() + of_control @ control.cov().to_numpy() @ of_control.T) / 1000 / scale**2
    return lifts, noise


def test_weights_from_a_given_matrix_match_the_rows(built, units):
    lifts, noise = lifts_and_noise(units)
    weight = (EFFECTS[1, 1] - noise[0, 1]) / (EFFECTS[1, 1] + noise[1, 1])
    assert built.one("decompositions", "units", metric="given", method="ana_mse", component="noise").weight == (
        pytest.approx(weight, rel=1e-9)
    )
    assert built.result("units", "given", "ana_mse").lift == pytest.approx(lifts @ [1, weight], rel=1e-9)


def test_a_product_is_weighted_too(built):
    assert built.check("units", "decomposition", subject="product").status == "pass"
    assert built.result("units", "product", "ana_variance").variance_reduction > 0


def test_imported_history_recovers_the_effect_covariance(built):
    row = built.one("decompositions", "units", metric="imported", method="ana_mse", component="signal")
    assert row.experiments_used == 400  # and not the experiment itself
    standard_error = (EFFECTS + PAST_NOISE)[0, 0] * (2 / 400) ** 0.5
    assert row.signal_variance == pytest.approx(EFFECTS[0, 0], abs=3 * standard_error)


def test_the_posterior_from_imported_history_matches_the_rows(built, units):
    lifts, noise = lifts_and_noise(units)
    effects = PAST_LIFTS.T @ PAST_LIFTS / 400 - PAST_NOISE  # the likelihood's maximum, where all noise is equal
    posterior = built.result("units", "imported", "ana_bayes")
    assert posterior.lift == pytest.approx((effects @ np.linalg.solve(effects + noise, lifts)).sum(), rel=1e-4)
    assert posterior.lift_se < posterior.undecomposed_lift_se
    assert posterior.probability_positive == pytest.approx(norm.cdf(posterior.lift / posterior.lift_se))


def test_with_no_history_only_the_rows_that_need_it_are_null(built):
    assert "history has 0" in built.result("units", "no_history", "ana_mse").note
    assert built.result("units", "no_history", "ana_variance").variance_reduction > 0.5


def test_components_that_do_not_make_up_the_metric_are_reported(built):
    assert (
        "do not make up the metric"
        in built.check("units", "decomposition", subject="wrong_parts", status="warn").message
    )


@pytest.mark.parametrize("metric", ["wrong_parts", "singular", "zero_mean"])
def test_what_cannot_be_weighted_gives_a_note(built, metric):
    row = built.result("units", metric, "ana_mse")
    assert np.isnan(row.effect)
    assert row.note.startswith("No estimate")


def test_only_the_headline_gives_a_sequential_verdict_before_the_whole_has_moved(new_project):
    """Both arms have the same units, but for a shift of the quiet component by one standard error of the whole."""
    random = np.random.default_rng(7)
    control = pd.DataFrame({"arm": "control", "signal": random.normal(3, 1, 1000), "noise": random.normal(7, 7, 1000)})
    units = pd.concat([control, control.assign(arm="b", signal=control.signal + 0.3)])
    decompose = {"into": ["signal"], "effect_covariance": EFFECTS.tolist()}
    settings = {
        "assignments": raw("units") | {"variant": "arm"},
        "metrics": {"signal": {"value": "signal"}, "total": {"value": "total", "decompose": decompose}},
        "inference": "sequential",
        "headline": "ana_variance",
    }
    built = new_project(settings, {"units": units.assign(total=units.signal + units.noise)}).build().tables(["results"])
    assert built.result("units", "total", "ana_variance").verdict == "better"
    other = built.result("units", "total", "ana_z")
    assert (other.verdict, other.decisive_lift_low > 0) == ("inconclusive", True)
    assert "the whole metric has not yet been shown to move this way" in other.note
