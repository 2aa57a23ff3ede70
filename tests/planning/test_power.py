import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.power import NormalIndPower

from tightlift.errors import Unavailable
from tightlift.planning import detectable_lift, units_needed
from tightlift.stats.intervals import sequential_multiplier


def test_fixed_horizon_plans_match_statsmodels():
    se = 3 * math.sqrt(2 / 5000)  # 5,000 units an arm, whose deviation is three times their mean
    solve = NormalIndPower().solve_power
    assert detectable_lift(se, 10_000, 0.05) == pytest.approx(3 * solve(None, 5000, 0.05, 0.8), rel=1e-3)
    assert units_needed(se, 10_000, -0.02, 0.05) == pytest.approx(2 * solve(0.02 / 3, None, 0.05, 0.8), rel=1e-5)


@given(
    se=st.floats(1e-4, 10),
    target=st.floats(1e-4, 10),
    alpha=st.floats(1e-4, 0.5),
    planned=st.sampled_from([10, 10**4, 10**9]),
)
def test_the_sequential_size_has_the_promised_power(se, target, alpha, planned):
    needed = units_needed(se, 1000, target, alpha, planned)
    margin = target / (se * math.sqrt(1000 / needed)) - sequential_multiplier(needed, alpha, planned)
    assert stats.norm.cdf(margin) == pytest.approx(0.8, abs=1e-7)
    assert needed > units_needed(se, 1000, target, alpha)


@pytest.mark.parametrize(("se", "target"), [(0, 0.1), (math.nan, 0.1), (0.1, 0), (0.1, math.nan)])
def test_nothing_is_planned_without_an_error_or_a_target(se, target):
    with pytest.raises(Unavailable):
        units_needed(se, 1000, target, 0.05)
