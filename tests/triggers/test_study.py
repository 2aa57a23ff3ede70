import numpy as np

from studies.triggers import coverage_trial, reproduce_tables


def test_a_few_trials_reproduce_the_papers_tables():
    _, missed = reproduce_tables(trials=12)
    assert not missed


def test_a_few_trials_cover():
    rng = np.random.default_rng(0)
    rates = np.mean([coverage_trial(rng) for _ in range(100)], axis=0)
    assert rates.min() > 0.95 - 3.5 * np.sqrt(0.95 * 0.05 / 100)
