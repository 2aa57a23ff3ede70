import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

from studies.screening import past_comparison
from tightlift.screening import Rules, screen


def draws(seed, shift=0.0, experiments=4):
    rng = np.random.default_rng(seed)
    return [(rng.poisson(2, 300), rng.poisson(2 + shift, 200)) for _ in range(experiments)]


def history(pairs):
    return [past_comparison(f"e{number}", *pair) for number, pair in enumerate(pairs)]


def test_p_values_match_scipy_on_the_units():
    pairs = draws(1)
    (choice,) = screen({"views": history(pairs)}, Rules())
    rank = [stats.mannwhitneyu(*pair).pvalue for pair in pairs]
    welch = [stats.ttest_ind(*pair, equal_var=False).pvalue for pair in pairs]
    assert choice.rank_p_value == pytest.approx(stats.combine_pvalues(rank).pvalue)
    assert choice.welch_p_value == pytest.approx(stats.combine_pvalues(welch).pvalue)
    assert (choice.used, choice.experiments) == (True, ("e0", "e1", "e2", "e3"))


def test_a_moved_candidate_is_refused_unless_trusted():
    past = history(draws(2, shift=0.5))
    moved, trusted, new = screen({"moved": past, "trusted": past}, Rules(trusted=["new", "trusted"]))
    assert (moved.used, moved.reason) == (False, "a sign that treatments move it, over 4 past experiments")
    assert trusted.used
    assert "despite a sign" in trusted.reason
    assert (new.covariate, new.used, new.reason, new.rank_p_value) == ("new", True, "trusted", None)


def test_a_change_in_the_mean_that_ranks_miss_is_refused():
    control = np.arange(1.0, 1001)
    (choice,) = screen({"spend": history([(control, np.where(control > 950, 5000, control))] * 3)}, Rules())
    assert choice.rank_p_value > 0.9
    assert not choice.used


def test_arms_that_share_a_control_count_as_one_experiment():
    past = history(draws(3, shift=0.1))
    once, thrice = screen({"once": past, "thrice": past * 3}, Rules())
    assert thrice.rank_p_value == pytest.approx(once.rank_p_value)
    (alone,) = screen({"alone": past[:1] * 3}, Rules())
    assert not alone.used
    assert alone.reason.startswith("too little history: 1 past experiment with")


def test_rare_and_constant_candidates_have_no_history_but_a_wiped_out_one_does():
    zeros, ones, rare = np.zeros(300), np.ones(300), (np.arange(300) < 49) * 1.0
    pairs = {"rare": (rare, rare), "constant": (ones, ones), "wiped": (ones, zeros)}
    found = screen({name: history([pair] * 3) for name, pair in pairs.items()}, Rules())
    assert [(choice.used, len(choice.experiments)) for choice in found] == [
        (False, 0),
        (False, 0),
        (False, 3),
    ]


def test_holm_corrects_over_the_screened_candidates_only():
    past = {f"c{k}": history(draws(k, shift=0.06 * k)) for k in range(4)} | {"young": history(draws(9, 0, 1))}
    plain, corrected = (screen(past, Rules(["c0"], correction=name)) for name in ("none", "holm"))
    expected = multipletests([choice.welch_p_value for choice in plain[1:4]], method="holm")[1]
    assert [choice.welch_p_value for choice in corrected[1:4]] == pytest.approx(expected)
    assert (corrected[0], corrected[4]) == (plain[0], plain[4])
    assert screen({}, Rules(correction="holm")) == []
