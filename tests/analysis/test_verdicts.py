from dataclasses import replace

import pytest

from tightlift.analysis.verdicts import Claim, decide

GAIN = Claim(method="ridge", is_headline=True, is_of_all_units=True, higher_is_better=True, effect=2, p_value=0.03)


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        ({}, "better"),
        ({"effect": -2}, "worse"),
        ({"higher_is_better": False}, "worse"),
        ({"higher_is_better": False, "effect": -2}, "better"),
        ({"p_value": 0.05}, "inconclusive"),
        ({"p_value": None, "effect": None}, "inconclusive"),
        ({"is_withheld": True}, "inconclusive"),
        ({"p_value": None, "probability_positive": 0.98}, "better"),
        ({"p_value": None, "probability_positive": 0.97}, "inconclusive"),
        ({"p_value": None, "probability_positive": 0.02, "effect": -2}, "worse"),
    ],
)
def test_one_claim(changes, verdict):
    assert decide([replace(GAIN, **changes)], "holm", 0.05)[0].verdict == verdict


def test_a_failed_check_voids_the_verdict_but_keeps_the_p_value():
    assert decide([replace(GAIN, is_valid=False)], "holm", 0.05) == [(0.03, "invalid")]


@pytest.mark.parametrize(
    ("other", "adjusted"),
    [
        ({}, 0.06),
        ({"method": "difference"}, 0.06),
        ({"is_headline": False}, 0.03),
        ({"is_of_all_units": False}, 0.03),
        ({"p_value": None}, 0.03),
    ],
)
def test_which_claims_share_a_correction(other, adjusted):
    found = decide([GAIN, replace(GAIN, **({"p_value": 0.5} | other))], "holm", 0.05)
    assert found[0].adjusted_p_value == pytest.approx(adjusted)
