import numpy as np
import pytest

from studies.decomposition import observed
from tightlift.decomposition import ANA_METHODS, Prior
from tightlift.stats.spending import HOW_TO_VOUCH, UNCONFIRMED, Rule

NOISE = np.diag([0.001, 0.01]) ** 2
PRIOR = Prior(np.diag([0.02, 0.001]) ** 2)
UNITS = 10_000


@pytest.mark.parametrize("method", ["ana_variance", "ana_bayes"])
@pytest.mark.parametrize(
    ("lifts", "withheld"),
    [((0.2, -0.021), True), ((0.04, -0.012), True), ((0.06, -0.012), False), ((0.02, -0.009), False)],
)
def test_opposing_components_withhold_the_verdict(method, lifts, withheld):
    for sign in (1, -1):
        found = ANA_METHODS[method](observed(sign * np.array(lifts), NOISE), PRIOR)
        assert (found.withheld is not None) == withheld


def withheld_by(rule, method, lifts):
    return rule.intervals(ANA_METHODS[method](observed(lifts, NOISE), PRIOR), UNITS).withheld


@pytest.mark.parametrize("method", ANA_METHODS)
@pytest.mark.parametrize("sign", [1, -1])
def test_a_sequential_verdict_waits_for_the_one_sided_test_of_the_whole(method, sign):
    """The whole's error is 0.01005. Its one-sided bound is at 2.8 of those, and its two-sided one at 3.04."""
    rule = Rule(0.05, UNITS, is_sequential=True)
    note = withheld_by(rule, method, sign * np.array([0.02, 0.007]))
    assert note.startswith(UNCONFIRMED)
    assert (HOW_TO_VOUCH in note) == (method != "ana_bayes")
    assert withheld_by(rule, method, sign * np.array([0.02, 0.009])) is None


@pytest.mark.parametrize("method", ANA_METHODS)
def test_a_fixed_horizon_verdict_does_not_wait_and_no_verdict_needs_no_note(method):
    for share in (1, 0.5):
        assert withheld_by(Rule(0.05, UNITS, is_sequential=False, share=share), method, [0.02, 0.0]) is None
    assert withheld_by(Rule(0.05, UNITS, is_sequential=True), method, [0.001, 0.0]) is None
