import numpy as np
import pytest

from tightlift.stats.shrinkage import DEFAULT_PRIOR, FEWEST_EXPERIMENTS, Lift, learn_prior


def test_a_long_normal_history_gives_the_normal_posterior():
    lifts = np.random.default_rng(0).normal(0, np.hypot(0.02, 0.01), 5000)
    found = learn_prior([[Lift(each, 0.01)] for each in lifts]).posterior(Lift(0.04, 0.02))
    assert (found.mean, found.probability_positive) == pytest.approx((0.02, 0.921), rel=0.05)
    assert found.probability_positive + found.probability_negative == pytest.approx(1)


def test_a_quiet_history_shrinks_a_doubtful_win_but_not_an_obvious_one():
    prior = learn_prior([[Lift(0, 0.01)]] * 40)
    assert prior.posterior(Lift(0.02, 0.01)).mean < 0.004
    assert prior.posterior(Lift(0.2, 0.01)).mean == pytest.approx(0.2, rel=0.02)


def test_the_arms_of_an_experiment_count_as_one():
    assert learn_prior([[Lift(0.01, 0.01)] * 5] * (FEWEST_EXPERIMENTS - 1) + [[]]) is DEFAULT_PRIOR
    one, five = (learn_prior([[Lift(0.02, 0.01)] * arms] * 10).posterior(Lift(0.03, 0.02)) for arms in (1, 5))
    assert one.mean == pytest.approx(five.mean)


@pytest.mark.parametrize("lift", [Lift(1e4, 1), Lift(1e-9, 1e-12), Lift(-0.5, 1e-6), Lift(0, 1e3)])
def test_extreme_lifts_stay_between_zero_and_the_estimate(lift):
    found = learn_prior([[Lift(0.01, 0.01)]] * 20 + [[lift]]).posterior(lift)
    assert 0 <= found.mean * np.sign(lift.value) <= abs(lift.value)
    assert 0 <= found.probability_positive <= 1
