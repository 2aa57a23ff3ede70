"""The study, smaller."""

import numpy as np
from scipy import stats

from studies.decomposition import ALPHA, FUNNEL, PAPERS_HISTORY, SEED, false_positive_rates, gains


def test_learned_weights_cut_the_error_and_find_more():
    # The squared error's standard error is about 0.012 here, beside a margin of 0.1.
    results = gains(np.random.default_rng(SEED), PAPERS_HISTORY, teams=100, experiments_each=12)
    assert results["ana_mse"].squared_error < 0.4
    assert results["ana_mse"].significant > 2 * results["whole"].significant


def test_aa_tests_reject_at_the_nominal_rate():
    tests = 600
    low, high = np.array(stats.binom.interval(0.999, tests, ALPHA)) / tests
    rates = false_positive_rates(np.random.default_rng(SEED), FUNNEL, "lin", tests, units=1000)
    assert all(low <= rate <= high for rate in rates.values()), rates
