"""How much of the effect's variance each step of the in-experiment estimator removes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from tightlift.errors import Unavailable
from tightlift.methods.in_experiment import in_experiment
from tightlift.stats.adjustment import LinearMethod, linear_stratum, no_slopes
from tightlift.stats.sample import Contrast
from tightlift.stats.strata import combine


@dataclass(frozen=True)
class Step:
    """Both shares are of the unadjusted variance, so the steps' `removed` add up to the last `cumulative`."""

    covariate: str | None  # None for the first step, the fit on pre-experiment data
    removed: float
    cumulative: float


def variance_steps(contrast: Contrast) -> list[Step]:
    """The steps in an experiment with one allocation period."""
    return stratified_steps([contrast], [1])


def stratified_steps(periods: Sequence[Contrast], weights: Sequence[float]) -> list[Step]:
    """The first step, then each of the metric's in-experiment covariates on top of those before it."""

    def error(method: LinearMethod, count: int) -> float:
        so_far = [
            replace(each, metric=replace(each.metric, in_experiment=each.metric.in_experiment[:count]))
            for each in periods
        ]
        return combine([linear_stratum(each, method) for each in so_far], weights).effect_se

    if (unadjusted := error(no_slopes, 0)) == 0:
        raise Unavailable("the metric does not vary")
    steps: list[Step] = []
    for count, covariate in enumerate([None, *periods[0].metric.in_experiment]):
        cumulative = 1 - (error(in_experiment, count) / unadjusted) ** 2
        steps.append(Step(covariate, cumulative - (steps[-1].cumulative if steps else 0), cumulative))
    return steps
