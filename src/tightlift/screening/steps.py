"""How much of the effect's variance each step of the in-experiment estimator removes."""

from dataclasses import dataclass, replace

from tightlift.errors import Unavailable
from tightlift.methods.in_experiment import in_experiment
from tightlift.stats.adjustment import compare, no_slopes
from tightlift.stats.sample import Contrast


@dataclass(frozen=True)
class Step:
    """Both shares are of the unadjusted variance, so the steps' `removed` add up to the last `cumulative`."""

    covariate: str | None  # None for the first step, the fit on pre-experiment data
    removed: float
    cumulative: float


def variance_steps(contrast: Contrast) -> list[Step]:
    """The first step, then each of the metric's in-experiment covariates on top of those before it."""
    unadjusted = compare(contrast, no_slopes).effect_se
    if unadjusted == 0:
        raise Unavailable("the metric does not vary")
    chosen = contrast.metric.in_experiment
    steps: list[Step] = []
    for count, covariate in enumerate([None, *chosen]):
        so_far = replace(contrast, metric=replace(contrast.metric, in_experiment=chosen[:count]))
        cumulative = 1 - (compare(so_far, in_experiment).effect_se / unadjusted) ** 2
        steps.append(Step(covariate, cumulative - (steps[-1].cumulative if steps else 0), cumulative))
    return steps
