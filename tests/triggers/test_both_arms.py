import numpy as np
import pytest
import statsmodels.api as sm

from tightlift.errors import Unavailable
from tightlift.fitting import InMemory, fit_all
from tightlift.triggers import BothArmsJob, trigger_dilute, trigger_two_sided

METHODS = [trigger_dilute, trigger_two_sided]


def estimate(method, rows, variant, parts=("y",), residualise=False, cluster=None):
    source = InMemory(rows, variant, cluster)
    (text,) = fit_all([BothArmsJob(source.units(["x1", "x2"]), parts, "would", residualise)], source)
    return method(text, "0", "1")


@pytest.mark.parametrize("residualise", [False, True])
def test_dilute_is_the_papers_formula(rows, variant, residualise):
    y, would = rows["y"], rows["would"] == 1
    if residualise:
        x = np.column_stack([rows["x1"], rows["x2"]])
        y = y - (x - x.mean(axis=0)) @ sm.OLS(y, np.column_stack([x, variant, 1 - variant])).fit().params[:2]
    control, treated, share = y[would & (variant == 0)], y[would & (variant == 1)], would.mean()
    gap = treated.mean() - control.mean()
    gap_variance = treated.var(ddof=1) / len(treated) + control.var(ddof=1) / len(control)
    variance = gap_variance * share**2 + share * (1 - share) / len(y) * gap**2

    result = estimate(trigger_dilute, rows, variant, residualise=residualise)
    assert (result.control, result.effect) == pytest.approx((y[variant == 0].mean(), gap * share), rel=1e-10)
    assert result.effect_se == pytest.approx(np.sqrt(variance), rel=0.005)
    assert result.extras == pytest.approx(
        {"triggered_share": share, "triggered_effect": gap, "triggered_effect_se": np.sqrt(gap_variance)},
        rel=0.005,
    )


def test_two_sided_is_least_squares_on_both_augmentations(rows, variant):
    gaps, covariance = np.zeros(3), np.zeros((3, 3))
    for arm, sign in ((0, -1), (1, 1)):
        y, would = rows["y"][variant == arm], rows["would"][variant == arm]
        rest = y[would == 0].mean()
        values = np.array([y, would, rest + (1 - would) * (y - rest) / (1 - would.mean())])
        gaps += sign * values.mean(axis=1)
        covariance += np.cov(values) / len(y)
    weights = np.array([1, *-np.linalg.solve(covariance[1:, 1:], covariance[1:, 0])])

    result = estimate(trigger_two_sided, rows, variant)
    expected = weights @ gaps, np.sqrt(weights @ covariance @ weights)
    assert (result.effect, result.effect_se) == pytest.approx(expected, rel=1e-9)


def test_a_ratios_triggered_effect_is_the_difference_between_the_triggered_units_ratios(rows, variant):
    groups = [(rows["would"] == 1) & (variant == arm) for arm in (0, 1)]
    control, treatment = (rows["y"][own].sum() / rows["visits"][own].sum() for own in groups)
    result = estimate(trigger_dilute, rows, variant, ("y", "visits"))
    assert result.extras["triggered_effect"] == pytest.approx(treatment - control, rel=1e-10)


@pytest.mark.parametrize("method", METHODS)
def test_copies_of_a_unit_in_its_cluster_add_no_precision(method, rows, variant):
    plain = estimate(method, rows, variant, residualise=True)
    copies = {name: np.tile(values, 2) for name, values in rows.items()}
    cluster = np.tile(np.arange(len(variant)), 2)
    result = estimate(method, copies, np.tile(variant, 2), residualise=True, cluster=cluster)
    assert result.effect == pytest.approx(plain.effect, rel=1e-9)
    np.testing.assert_allclose(result.covariance, plain.covariance, rtol=1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_a_metric_that_only_triggered_units_have(method, rows, variant):
    rows["y"] *= rows["would"]
    result, dilute = estimate(method, rows, variant), estimate(trigger_dilute, rows, variant)
    own = [rows["y"][(rows["would"] == 1) & (variant == arm)].mean() for arm in (0, 1)]
    assert result.extras["triggered_effect"] == pytest.approx(own[1] - own[0], abs=0.2 * dilute.effect_se)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("control", "treatment", "note"),
    [(0, 0, "no unit triggered"), (1, 1, "every unit triggered"), (0, 1, "fewer than two triggered")],
)
def test_degenerate_triggers_give_a_note(method, rows, variant, control, treatment, note):
    with pytest.raises(Unavailable, match=note):
        estimate(method, rows | {"would": np.where(variant, treatment, control) * 1.0}, variant)


def test_few_triggered_units_are_flagged_and_limit_the_degrees_of_freedom(rows, variant):
    result = estimate(trigger_dilute, rows | {"would": (np.arange(len(variant)) < 15) * 1.0}, variant)
    assert "triggered units" in result.notes[0]
    assert result.dof <= 13
