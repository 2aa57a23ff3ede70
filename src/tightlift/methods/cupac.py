"""CUPAC: CUPED on a prediction. The slope is fitted, not fixed at 1, so a poor model does no harm."""

from tightlift.methods.cuped import shared_fits
from tightlift.stats.adjustment import Batched
from tightlift.stats.batch import Batch, Fits


@Batched
def cupac(batch: Batch) -> dict[str, Fits]:
    return shared_fits(batch, [each.metric.prediction for each in batch.contrasts], "prediction")
