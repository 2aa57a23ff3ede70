import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

from tightlift.stats.corrections import CORRECTIONS
from tightlift.stats.hypothesis_tests import (
    fisher_p_value,
    mann_whitney_p_value,
    sample_ratio_p_value,
    welch_p_value,
)


@pytest.mark.parametrize("rate", [0.05, 1, 30])
def test_rank_test_matches_scipy_with_ties(rate):
    rng = np.random.default_rng(1)
    first, second = rng.poisson(rate, 300), rng.poisson(rate * 1.1, 170)
    expected = stats.mannwhitneyu(first, second, method="asymptotic")
    tied = np.unique(np.concatenate([first, second]), return_counts=True)[1]
    found = mann_whitney_p_value(expected.statistic, np.sum(tied**3 - tied), 300, 170)
    assert found == pytest.approx(expected.pvalue, rel=1e-10)


@pytest.mark.parametrize(("first", "second"), [(1.0, 0.0), (4.0, 6.0), (123456789.0, 987654328.0)])
def test_rank_test_has_no_answer_when_all_values_tie(first, second):
    total = first + second
    assert mann_whitney_p_value(first * second / 2, total**3 - total, first, second) is None


def test_welch_test_matches_scipy():
    rng = np.random.default_rng(2)
    groups = [rng.normal(0, 1, 30), rng.normal(1, 4, 7)]
    summary = np.array([[len(group), group.mean(), group.var(ddof=1)] for group in groups]).T
    assert welch_p_value(*summary) == pytest.approx(stats.ttest_ind(*groups, equal_var=False).pvalue)


def test_welch_test_finds_the_published_counts_in_the_asos_experiments(shared_data):
    looks = pd.read_csv(shared_data / "asos.csv", dtype={"experiment_id": str})
    last = looks.sort_values("time_since_start").groupby(["experiment_id", "variant_id", "metric_id"]).tail(1)
    summaries = last[["count_c", "count_t", "mean_c", "mean_t", "variance_c", "variance_t"]].to_numpy()
    p_values = np.array([welch_p_value(*row.reshape(3, 2)) for row in summaries], dtype=float)
    assert last[p_values < 0.05].groupby("metric_id").size().tolist() == [26, 27, 25, 27]


def test_fishers_method_matches_scipy_and_survives_a_zero():
    p_values = [0.2, 0.01, 0.7, 1.0]
    assert fisher_p_value(p_values) == pytest.approx(stats.combine_pvalues(p_values).pvalue)
    assert 0 <= fisher_p_value([0.0, 0.5]) < 1e-200


def test_sample_ratio_test_matches_scipy():
    expected = stats.chisquare([480, 270, 250], [500, 250, 250]).pvalue
    assert sample_ratio_p_value([480, 270, 250, 0], [2, 1, 1, 0]) == pytest.approx(expected)
    assert sample_ratio_p_value([500, 500, 1], [1, 1, 0]) == 0


@pytest.mark.parametrize(("ours", "theirs"), [("holm", "holm"), ("bh", "fdr_bh")])
@pytest.mark.parametrize("count", [1, 2, 40])
def test_corrections_match_statsmodels(ours, theirs, count):
    p_values = np.round(np.random.default_rng(3).random(count) ** 4, 3)  # rounded, to make ties
    assert CORRECTIONS[ours](p_values) == pytest.approx(multipletests(p_values, method=theirs)[1])
