"""Oaxaca-Blinder estimators on each arm's Tweedie regression, whose predictions are features here."""

import numpy as np

from tightlift.methods.lin import crowding_note
from tightlift.stats.batch import Fit
from tightlift.stats.least_squares import solve
from tightlift.stats.sample import Contrast


def prediction_feature(arm: str) -> str:
    return f"tweedie:{arm}"


def _on_prediction(contrast: Contrast, arm: str, recalibrate: bool) -> Fit:
    moments = contrast.moments(arm)
    prediction = contrast.sample.index([prediction_feature(arm)])
    slopes = contrast.sample.slopes_behind[prediction_feature(arm)]
    slope = np.ones((1, 1))
    if recalibrate:
        slope = solve(
            moments.comoment[np.ix_(prediction, prediction)],
            moments.comoment[np.ix_(prediction, contrast.parts)],
        )
    return Fit.on(contrast, prediction, slope, slopes, crowding_note(slopes, moments.count, contrast.sample.noun))


def tweedie(contrast: Contrast, arm: str) -> Fit:
    return _on_prediction(contrast, arm, recalibrate=False)


def two_step(contrast: Contrast, arm: str) -> Fit:
    return _on_prediction(contrast, arm, recalibrate=True)
