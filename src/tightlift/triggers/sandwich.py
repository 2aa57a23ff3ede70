"""The augmentation as a difference in the means of per-unit values that carry all its sampling error.

Each value is the arm's side of the augmentation plus the unit's influence on the whole, including
that through the fitted weights. Their ordinary (or cluster-robust) variance is then the sandwich.
"""

from collections.abc import Sequence

from tightlift.errors import Unavailable
from tightlift.fitting.expressions import ONE, Expression, linear
from tightlift.fitting.requests import Fitting, Products, ask
from tightlift.triggers.features import triggered_flag
from tightlift.triggers.weights import WeightProblem, Weights


def augmentation_values(
    problem: WeightProblem, weights: Weights, residual: Expression
) -> Fitting[dict[str, Expression]]:
    """The formula in each of the two arms."""
    units, control, treatment = problem.units, problem.control, problem.treatment
    stayed, weight, free = 1 - triggered_flag(units, problem.trigger), weights.weight, weights.free
    terms: Sequence[Expression] = weights.model.terms() if weights.model else [ONE]
    moving = free * weights.elasticity
    left = [weight, weight * residual, free, free * residual, moving, moving * residual]
    in_treatment, in_control = yield from ask(
        [
            Products(units, treatment, [stayed], [ONE, residual]),
            Products(units, control, [*left, weights.untrimmed * weights.elasticity], terms),
        ]
    )
    untriggered, total_weight = float(in_treatment[0, 0]), float(in_control[0, 0])
    if not total_weight > 0:
        raise Unavailable("every control unit has a weight of zero")
    untriggered_mean, weighted_mean = in_treatment[0, 1] / untriggered, in_control[1, 0] / total_weight
    treated, controls = units.count(treatment), units.count(control)
    values = {
        treatment: stayed * (residual - untriggered_mean) * (treated / untriggered) + untriggered_mean,
        control: weight * (residual - weighted_mean) * (controls / total_weight) + weighted_mean,
    }

    # How the weighted mean moves with the model's coefficients.
    derivative = (in_control[5] - weighted_mean * in_control[4]) / total_weight
    if weights.trim is not None:
        # The limits are multiples of the mean weight, which is estimated too.
        with_scale = (in_control[3, 0] - weighted_mean * in_control[2, 0]) / total_weight
        derivative -= with_scale * in_control[6] / controls
        values[control] -= (weights.untrimmed - 1) * with_scale

    if weights.model and weights.solution:
        leverage = linear(weights.solution.inverse_hessian @ derivative, terms)
        for arm, loss in weights.model.losses.items():
            sign = 1.0 if arm == treatment else -1.0
            values[arm] += loss(weights.predictor).slope * leverage * (sign * units.count(arm))
    return values
