from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from tightlift.analysis.guardrails import Margin, guardrail_status
from tightlift.stats.comparison import Errors, PossibleBias, of_independent_arms
from tightlift.stats.spending import Rule

FIXED, SE, UNITS = Rule(0.05, 10_000, is_sequential=False), 0.01, 10_000


def arms(control, treatment):
    return of_independent_arms(np.array([control, treatment]), np.full(2, SE**2), np.full(2, 1e12))


@pytest.mark.parametrize("control", [1, -1])
@pytest.mark.parametrize("good", [1, -1])
@pytest.mark.parametrize("treatments", [1, 3])
def test_safety_begins_where_the_one_sided_test_of_the_margin_rejects(control, good, treatments):
    at_margin = control - good * 0.05
    edge = at_margin + good * stats.norm.isf(0.05 / treatments) * SE * np.hypot(1, at_margin)
    margin = Margin(0.05, higher_is_better=good > 0, arms=treatments)
    assert margin.holds(arms(control, edge + good * 1e-6), FIXED, UNITS, UNITS / 2)
    assert not margin.holds(arms(control, edge - good * 1e-6), FIXED, UNITS, UNITS / 2)


@pytest.mark.parametrize(
    "changes",
    [
        {"control": 0.01},
        {"withheld": "No verdict."},
        {"protection": Errors(9 * arms(1, 1).covariance)},
        {"covariance": np.zeros((2, 2))},
        {"possible_biases": (PossibleBias(0.0, 0.02, withheld="No verdict."),)},
    ],
)
def test_what_cannot_be_bounded_is_not_safe(changes):
    assert Margin(0.05, True).holds(arms(1, 1), FIXED, UNITS, UNITS / 2)
    assert not Margin(0.05, True).holds(replace(arms(1, 1), **changes), FIXED, UNITS, UNITS / 2)


def test_an_effect_that_is_shown_to_be_no_harm_is_safe_though_the_lift_is_unbounded():
    assert Margin(0.02, True).holds(arms(0.001, 0.03), FIXED, UNITS, UNITS / 2)
    assert not Margin(0.02, False).holds(arms(0.001, 0.03), FIXED, UNITS, UNITS / 2)


def test_the_safe_test_is_that_of_the_rows_with_one_more_at_the_worst_value():
    random = np.random.default_rng(0)
    control, treated = random.normal(1, 0.5, (2, 1000))

    def of_rows(*rows):
        variances = np.array([own.var(ddof=1) / len(own) for own in rows])
        return of_independent_arms(np.array([own.mean() for own in rows]), variances, np.full(2, 1e12))

    edge = FIXED.one_sided().intervals(of_rows(control, np.append(treated, 100)), UNITS).lift[1]
    is_safe = [
        Margin(size, False, worst=100).holds(of_rows(control, treated), FIXED, UNITS, 1000)
        for size in (edge - 1e-9, edge + 1e-9)
    ]
    assert is_safe == [False, True]


@pytest.mark.parametrize("control", [1, -1])
@pytest.mark.parametrize("good", [1, -1])
def test_harm_begins_one_standard_error_beyond_the_margin(control, good):
    at_margin = control - good * 0.05
    edge, margin = at_margin - good * SE * np.hypot(1, at_margin), Margin(0.05, higher_is_better=good > 0)
    assert [margin.is_exceeded(arms(control, edge + good * step)) for step in (1e-6, -1e-6)] == [False, True]


@pytest.mark.parametrize(
    ("verdict", "is_within", "is_beyond", "status"),
    [
        ("worse", True, False, "safe"),
        ("invalid", True, False, "unknown"),
        ("worse", False, True, "harmed"),
        ("worse", False, False, "unknown"),
        ("inconclusive", False, True, "unknown"),
    ],
)
def test_the_status(verdict, is_within, is_beyond, status):
    assert guardrail_status(verdict, is_within, is_beyond) == status
