"""Lin and Crespo's estimator: a pre-experiment fit, then its residual on in-experiment covariates."""

import numpy as np

from tightlift.errors import Unavailable
from tightlift.methods.cupac import cupac
from tightlift.methods.cuped import FEWEST_UNITS
from tightlift.methods.ridge import ridge
from tightlift.stats.adjustment import no_slopes
from tightlift.stats.batch import Fit
from tightlift.stats.least_squares import solve
from tightlift.stats.sample import Contrast

NONE_CHOSEN = "No in-experiment covariate was chosen; see tightlift__covariates."


def first_step(contrast: Contrast, arm: str) -> Fit:
    """New users have no past to fit, and then the second step is all there is."""
    try:
        return (cupac if contrast.metric.prediction else ridge)(contrast, arm)
    except Unavailable:
        return no_slopes(contrast, arm)


def in_experiment(contrast: Contrast, arm: str) -> Fit:
    fits = {each: first_step(contrast, each) for each in contrast.arms}
    chosen = contrast.sample.index(contrast.metric.in_experiment)
    own = fits[arm]
    if not len(chosen):
        return Fit(own.slopes, own.fitted, f"{NONE_CHOSEN} {own.note}" if own.note else NONE_CHOSEN)
    contrast.sample.require_pairs(chosen, contrast.parts)
    if contrast.pooled.count < FEWEST_UNITS * len(chosen):
        raise Unavailable(f"there are too few {contrast.sample.noun} to fit a slope")

    # Pooled within the arms, so that the treatment's own effect cannot leak into the slopes.
    gram, cross = np.zeros((len(chosen), len(chosen))), np.zeros((len(chosen), len(contrast.parts)))
    for each, fit in fits.items():
        with_chosen = contrast.moments(each).comoment[chosen]
        gram += with_chosen[:, chosen]
        cross += with_chosen[:, contrast.parts] - with_chosen @ fit.slopes.T
    second = Fit.on(contrast, chosen, solve(gram, cross).T)
    return Fit(own.slopes + second.slopes, own.fitted, own.note)
