"""Metric decomposition (Deng et al. 2024): weight a metric's components by their signal and noise."""

from tightlift.decomposition.components import Components, measure
from tightlift.decomposition.declaration import Decomposition, mismatch
from tightlift.decomposition.description import Description, Sensitivity, Weighting, describe
from tightlift.decomposition.estimators import ANA_METHODS, AnaMethod
from tightlift.decomposition.history import Past, Prior, learn, prior_or_reason

__all__ = [
    "ANA_METHODS",
    "AnaMethod",
    "Components",
    "Decomposition",
    "Description",
    "Past",
    "Prior",
    "Sensitivity",
    "Weighting",
    "describe",
    "learn",
    "measure",
    "mismatch",
    "prior_or_reason",
]
