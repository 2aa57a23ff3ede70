"""CUPED: one slope on the metric's own pre-experiment value, shared by the two compared arms."""

from collections.abc import Sequence

from tightlift.errors import Unavailable
from tightlift.stats.adjustment import Batched
from tightlift.stats.batch import Batch, Fits
from tightlift.stats.least_squares import solve

# A shared slope spends no degree of freedom in either arm, which is only fair with enough units.
FEWEST_UNITS = 6


def shared_fits(batch: Batch, predictors: Sequence[Sequence[str]], called: str) -> dict[str, Fits]:
    """Each part of a ratio is regressed on both predictors: on its own alone, it could add noise."""
    if not predictors[0]:
        raise Unavailable(f"the metric has no {called}")
    index = batch.index(predictors)
    batch.sample.require_pairs(index, batch.parts)
    pooled = batch.first.pooled
    gram, cross = (pooled.comoment[index[:, :, None], columns[:, None]] for columns in (index, batch.parts))
    if not gram.any(axis=(1, 2)).all():
        raise Unavailable(f"the metric's {called} does not vary")
    if pooled.count < FEWEST_UNITS:
        raise Unavailable(f"there are too few {batch.sample.noun} to fit a slope")
    return dict.fromkeys(batch.arms, Fits.of(batch.spread(index, solve(gram, cross).swapaxes(1, 2))))


@Batched
def cuped(batch: Batch) -> dict[str, Fits]:
    return shared_fits(batch, [each.metric.pre for each in batch.contrasts], "pre-experiment value")
