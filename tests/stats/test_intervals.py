import numpy as np
import pytest
from scipy import stats

from tightlift.errors import Unavailable
from tightlift.stats.comparison import of_independent_arms
from tightlift.stats.intervals import (
    fixed_multiplier,
    fixed_p_value,
    sequential_multiplier,
    sequential_p_value,
)


@pytest.mark.parametrize(("units", "expected"), [(1_000, 3.855055), (10_000, 3.035209), (10**6, 3.561641)])
def test_sequential_multiplier(units, expected):
    assert sequential_multiplier(units, 0.05, 10_000) == pytest.approx(expected, abs=5e-7)


@pytest.mark.parametrize("alpha", [0.01, 0.1])
@pytest.mark.parametrize("units", [50, 10**7])
def test_sequential_p_value_reaches_alpha_at_the_edge_of_the_interval(alpha, units):
    edge = sequential_multiplier(units, alpha, 10_000)
    assert sequential_p_value(-edge, units, alpha, 10_000) == pytest.approx(alpha)


def test_sequential_p_value_stays_between_zero_and_one():
    assert sequential_p_value(0, 1000, 0.05, 10_000) == 1
    assert sequential_p_value(500, 10**6, 0.05, 10_000) == 0


@pytest.mark.parametrize("dof", [1.5, 30, np.inf])
def test_fixed_intervals_follow_students_t(dof):
    assert fixed_multiplier(0.1, dof) == pytest.approx(stats.t.ppf(0.95, dof))
    assert fixed_p_value(-2.2, dof) == pytest.approx(2 * stats.t.sf(2.2, dof))


def test_lift_keeps_the_sign_of_the_effect_on_a_negative_metric():
    lift, se = of_independent_arms(np.array([-10.0, -5.0]), np.array([1.0, 4.0]), np.ones(2)).lift()
    assert lift == 0.5
    assert se == pytest.approx(0.5 * np.sqrt(1 / 10**2 + 4 / 5**2))


def test_lift_is_refused_near_a_control_mean_of_zero():
    with pytest.raises(Unavailable, match="two standard errors"):
        of_independent_arms(np.array([1.9, 5.0]), np.ones(2), np.ones(2)).lift()
