import math

import numpy as np
import pytest
from scipy import integrate, stats

from tests.harness.looks import experiment_with
from tightlift.analysis.stopping import rule_for
from tightlift.stats.comparison import of_independent_arms
from tightlift.stats.spending import Rule

UNITS = 10_000


@pytest.mark.parametrize(
    ("inference", "is_end", "multiplier"),
    [
        ("hybrid", False, 3.28),
        ("hybrid", True, 2.24),
        ("sequential", True, 3.04),
        ("fixed", False, 3.04),
        ("fixed", True, 1.96),
    ],
)
@pytest.mark.parametrize("tests", [1, 20])
def test_the_interval_the_p_value_and_the_threshold_agree(inference, is_end, multiplier, tests):
    rule = rule_for(inference, experiment_with(), is_end=is_end)
    assert rule.multiplier(UNITS) == pytest.approx(multiplier, abs=0.005)
    z = rule.threshold(UNITS, tests)
    found = rule.intervals(of_independent_arms(np.array([100, 100 + z]), np.full(2, 0.5), np.full(2, 1e12)), UNITS)
    assert found.p_value == pytest.approx(0.05 / tests)
    assert found.effect[0] == pytest.approx(z - rule.multiplier(UNITS), abs=1e-6)


@pytest.mark.parametrize("alpha", [0.001, 0.05, 0.5])
@pytest.mark.parametrize("units", [100, UNITS, 1e7])
def test_on_the_one_sided_bound_a_martingale_has_reached_one_over_alpha(alpha, units):
    rule = Rule(alpha, UNITS, is_sequential=True).one_sided()
    rho = UNITS / (math.log(math.log(math.e / rule.level**2)) - 2 * math.log(rule.level))
    z, prior = rule.multiplier(units), stats.halfnorm(scale=math.sqrt(units / rho))
    mixture, _ = integrate.quad(lambda drift: math.exp(drift * z - drift**2 / 2) * prior.pdf(drift), 0, 30, limit=200)
    assert mixture >= 1 / alpha
    assert alpha > 0.25 or mixture < 1.03 / alpha


def test_hybrid_inference_holds_while_the_same_units_are_measured_for_longer():
    """Five days of enrolment, and then 55 in which only the units' totals grow."""
    days, trials = np.arange(1, 61), 20_000
    units = UNITS * np.minimum(days, 5) / 5
    steps = np.random.default_rng(0).normal(size=(trials, len(days))) * np.sqrt(units)
    z = steps.cumsum(axis=1) / np.sqrt(units.cumsum())
    rules = [rule_for("hybrid", experiment_with(), is_end=day == days[-1]) for day in days]
    bounds = [rule.multiplier(size) for rule, size in zip(rules, units, strict=True)]
    assert (abs(z) > bounds).any(axis=1).mean() < 0.05
