from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from tightlift.analysis.guardrails import Margin, guardrail_status
from tightlift.stats.comparison import Errors, Statistic, of_independent_arms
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
    assert margin.holds(arms(control, edge + good * 1e-6), FIXED, UNITS)
    assert not margin.holds(arms(control, edge - good * 1e-6), FIXED, UNITS)


@pytest.mark.parametrize(
    "changes",
    [
        {"control": 0.01},
        {"withheld": "No verdict."},
        {"protection": Errors(9 * arms(1, 1).covariance)},
        {"covariance": np.zeros((2, 2))},
        {"possible_bias": Statistic(0.0, 0.02)},
    ],
)
def test_what_cannot_be_bounded_is_not_safe(changes):
    assert Margin(0.05, True).holds(arms(1, 1), FIXED, UNITS)
    assert not Margin(0.05, True).holds(replace(arms(1, 1), **changes), FIXED, UNITS)


def test_the_status():
    assert [guardrail_status(verdict, True) for verdict in ("worse", "invalid")] == ["safe", "unknown"]
    assert [guardrail_status(verdict, False) for verdict in ("worse", "better")] == ["harmed", "unknown"]
