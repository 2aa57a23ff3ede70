"""CUPED: one slope on the metric's own pre-experiment value, shared by the two compared arms."""

from collections.abc import Sequence

from tightlift.errors import Unavailable
from tightlift.stats.adjustment import Fit
from tightlift.stats.least_squares import solve
from tightlift.stats.sample import Contrast

# A shared slope spends no degree of freedom in either arm, which is only fair with enough units.
FEWEST_UNITS = 6


def shared_fit(contrast: Contrast, predictors: Sequence[str], called: str) -> Fit:
    key = shared_fit, contrast.metric.parts, tuple(predictors), contrast.arms
    return contrast.sample.shared(key, lambda: _pooled_fit(contrast, predictors, called))


def _pooled_fit(contrast: Contrast, predictors: Sequence[str], called: str) -> Fit:
    """Each part of a ratio is regressed on both predictors: on its own alone, it could add noise."""
    if not predictors:
        raise Unavailable(f"the metric has no {called}")
    index = contrast.sample.index(predictors)
    contrast.sample.require_pairs(index, contrast.parts)
    pooled = contrast.pooled
    gram = pooled.comoment[index[:, None], index]
    if not gram.any():
        raise Unavailable(f"the metric's {called} does not vary")
    if pooled.count < FEWEST_UNITS:
        raise Unavailable(f"there are too few {contrast.sample.noun} to fit a slope")
    return Fit.on(contrast, index, solve(gram, pooled.comoment[index[:, None], contrast.parts]).T)


def cuped(contrast: Contrast, arm: str) -> Fit:
    return shared_fit(contrast, contrast.metric.pre, "pre-experiment value")
