"""The study, smaller."""

import numpy as np
import pytest
from scipy import stats

from studies.decomposition import (
    ALPHA,
    EFFECTS,
    FUNNEL,
    NOISE,
    OTHER_EFFECTS,
    OTHER_NOISE,
    PAPERS_HISTORY,
    SEED,
    false_positive_rates,
    gains,
    posterior_coverage,
)


def test_learned_weights_cut_the_error_and_find_more():
    # The squared error's standard error is about 0.012 here, beside a margin of 0.1.
    results = gains(np.random.default_rng(SEED), PAPERS_HISTORY, teams=100, experiments_each=12)
    assert results["ana_mse"].squared_error < 0.4
    assert results["ana_mse"].significant > 2 * results["whole"].significant


@pytest.mark.parametrize("past", [10, PAPERS_HISTORY])
def test_the_posterior_covers_where_a_learned_covariance_is_nearly_singular(past):
    # Taking the fit as exact covers 0.77 and 0.85. Here the interval errs wide, so the next test bounds it.
    rates = posterior_coverage(np.random.default_rng(SEED), EFFECTS, NOISE, past, teams=100)
    assert rates.min() >= 0.93


def test_the_posterior_covers_at_the_nominal_rate_where_every_component_moves():
    # The standard error is about 0.007.
    rng = np.random.default_rng(SEED)
    rates = posterior_coverage(rng, OTHER_EFFECTS, OTHER_NOISE, PAPERS_HISTORY, teams=120, size_range=10)
    assert rates == pytest.approx(0.95, abs=0.02)


def test_aa_tests_reject_at_the_nominal_rate():
    tests = 600
    low, high = np.array(stats.binom.interval(0.999, tests, ALPHA)) / tests
    rates = false_positive_rates(np.random.default_rng(SEED), FUNNEL, "lin", tests, units=1000)
    assert all(low <= rate <= high for rate in rates.values()), rates
