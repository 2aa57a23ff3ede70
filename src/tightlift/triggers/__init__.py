"""Experiments in which only some units meet the feature (Deng, Yuan and Salama-Manteau)."""

from tightlift.triggers.both_arms import (
    BothArmsJob,
    dilute_stratum,
    trigger_dilute,
    trigger_two_sided,
    two_sided_stratum,
)
from tightlift.triggers.mean_zero import MeanZeroTest, pool
from tightlift.triggers.one_sided import OneSidedJob, mean_zero_test, one_sided_stratum, trigger_one_sided
from tightlift.triggers.strata import combine_triggered, combined_mean_zero_test
from tightlift.triggers.weights import Weighting

__all__ = [
    "BothArmsJob",
    "MeanZeroTest",
    "OneSidedJob",
    "Weighting",
    "combine_triggered",
    "combined_mean_zero_test",
    "dilute_stratum",
    "mean_zero_test",
    "one_sided_stratum",
    "pool",
    "trigger_dilute",
    "trigger_one_sided",
    "trigger_two_sided",
    "two_sided_stratum",
]
