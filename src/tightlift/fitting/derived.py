"""The moments of features that are formulas over a unit's row, such as a model's predictions."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from tightlift.fitting.expressions import ONE, Expression
from tightlift.fitting.requests import ONCE, Fitting, Products, ask
from tightlift.fitting.units import Units
from tightlift.stats.clusters import clustered_arm
from tightlift.stats.moments import Array, Moments
from tightlift.stats.sample import Arm, Sample


def derived_sample(
    units: Units, formulas: Mapping[str, Mapping[str, Expression]], shifted: Iterable[str]
) -> Fitting[Sample]:
    """From each arm's formulas, by feature. The features in `shifted` are columns of the design.

    Every formula should have a mean near zero, or its co-moments lose digits.
    """
    features = list(next(iter(formulas.values())))
    size = [ONE] if units.clustered else []
    terms = {arm: [ONCE, *(own[feature] for feature in features), *size] for arm, own in formulas.items()}
    sums = yield from ask(
        [Products(units, arm, own, own, symmetric=True, by_cluster=units.clustered) for arm, own in terms.items()]
    )
    arms = {arm: arm_of_products(own, units.clustered) for arm, own in zip(terms, sums, strict=True)}
    return Sample(features, arms, origin={feature: units.column(feature).shift for feature in shifted})


def arm_of_products(products: Array, clustered: bool) -> Arm:
    """From sums of products of 1 and the features; or of 1, cluster totals and lastly the cluster's size."""
    moments = Moments.of_products(products)
    if not clustered:
        return Arm.of([moments])
    arm = clustered_arm([moments], size=len(moments.mean) - 1)
    return replace(arm, folds=[Moments(moments.count, arm.total.mean[:-1], arm.total.comoment[:-1, :-1])])
