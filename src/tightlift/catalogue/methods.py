"""Every method, in the order in which the tables list them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from tightlift.decomposition import ANA_METHODS, AnaMethod
from tightlift.methods import LINEAR
from tightlift.methods.record import Method, Requirement
from tightlift.stats.strata import Stratum
from tightlift.triggers import dilute_stratum, one_sided_stratum, two_sided_stratum

DIFFERENCE = "difference"

# How an error message names what a method lacks.
REQUIREMENTS: Mapping[Requirement, str] = {
    "prediction": "a metric with a prediction",
    "in_experiment": "tightlift__in_experiment",
    "trigger_in_both": "a trigger with observed: both",
    "trigger_in_treatment": "a trigger with observed: treatment",
    "decomposition": "a metric with decompose",
}


@dataclass(frozen=True, kw_only=True)
class BothArms(Method):
    """A method for a trigger that both arms log. It reads a fit, two arms' labels and the effective clusters."""

    estimator: Callable[[str, str, str, Mapping[str, float]], Stratum]


@dataclass(frozen=True, kw_only=True)
class OneSided(Method):
    """A method for a trigger that only treatment logs. It reads a fit and the effective clusters."""

    estimator: Callable[[str, Mapping[str, float]], Stratum]


@dataclass(frozen=True, kw_only=True)
class Weighted(Method):
    """A method that weights the components of a decomposed metric."""

    estimator: AnaMethod


def _weighted(name: str, description: str, is_posterior: bool = False) -> Weighted:
    return Weighted(
        name=name,
        estimator=ANA_METHODS[name],
        moments="folds",
        requires="decomposition",
        is_posterior=is_posterior,
        description=description,
    )


_RECORDS = (
    *LINEAR,
    BothArms(
        name="trigger_dilute",
        estimator=dilute_stratum,
        moments="regression",
        fit="triggered",
        requires="trigger_in_both",
        description="Compares those who met the change, and spreads the effect over everyone.",
    ),
    BothArms(
        name="trigger_two_sided",
        estimator=two_sided_stratum,
        moments="regression",
        fit="triggered",
        requires="trigger_in_both",
        description="Removes the noise of those who never met the change.",
    ),
    OneSided(
        name="trigger_one_sided",
        estimator=one_sided_stratum,
        moments="regression",
        fit="one_sided",
        requires="trigger_in_treatment",
        description="Estimates who in control would have met the change, and removes the others' noise.",
    ),
    _weighted("ana_mse", "Weights the metric's parts for the smallest error."),
    _weighted("ana_correlation", "Weights the metric's parts to follow its true change most closely."),
    _weighted("ana_variance", "Weights the metric's parts for the least noise."),
    _weighted("ana_z", "Weights the metric's parts for the clearest signal."),
    _weighted("ana_power", "Weights the metric's parts for the best chance of finding an effect."),
    _weighted("ana_bayes", "Weighs the metric's parts against what past experiments found.", is_posterior=True),
)

METHODS: Mapping[str, Method] = {method.name: method for method in _RECORDS}
