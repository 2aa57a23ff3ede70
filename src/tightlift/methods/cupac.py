"""CUPAC: CUPED on a prediction. The slope is fitted, not fixed at 1, so a poor model does no harm."""

from tightlift.methods.cuped import shared_fit
from tightlift.stats.adjustment import Fit
from tightlift.stats.sample import Contrast


def cupac(contrast: Contrast, arm: str) -> Fit:
    return shared_fit(contrast, contrast.metric.prediction, "prediction")
