"""Small runs of the studies. Their bounds are 3.3 binomial standard errors, as befits the fewer trials."""

import math

import pytest

from studies.coverage import SCENARIOS, coverage
from studies.sequential import difference_looks, false_positives

TRIALS = 700


@pytest.mark.parametrize("scenario", ["adds 100%", "doubles"])
def test_intervals_cover_under_large_effects(scenario):
    found = coverage(SCENARIOS[scenario], ["difference", "cuped", "lin", "ridge", "in_experiment"], TRIALS, 0)
    for method, shares in found.items():
        assert shares == pytest.approx(0.95, abs=3.3 * math.sqrt(0.95 * 0.05 / TRIALS)), method


def test_only_sequential_intervals_survive_sixty_looks():
    fixed, *sequential = false_positives(difference_looks, 400, seed=0)
    assert max(sequential) <= 0.05 < 0.25 < fixed
