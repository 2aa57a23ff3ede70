"""Experiments in which only some units meet the feature (Deng, Yuan and Salama-Manteau)."""

from tightlift.triggers.both_arms import BothArmsJob, trigger_dilute, trigger_two_sided
from tightlift.triggers.mean_zero import MeanZeroTest, pool
from tightlift.triggers.one_sided import OneSidedJob, mean_zero_test, trigger_one_sided
from tightlift.triggers.weights import Weighting

__all__ = [
    "BothArmsJob",
    "MeanZeroTest",
    "OneSidedJob",
    "Weighting",
    "mean_zero_test",
    "pool",
    "trigger_dilute",
    "trigger_one_sided",
    "trigger_two_sided",
]
