"""Weights that make the control arm resemble the treated units that did not trigger."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from tightlift.errors import TightliftError, Unavailable
from tightlift.fitting.expressions import ONE, ZERO, Expression, clamp, exp, greatest, if_at_most, linear, ln
from tightlift.fitting.newton import Loss, Model, Solution, minimise
from tightlift.fitting.requests import Fitting, Products, ask
from tightlift.fitting.units import Units
from tightlift.triggers.features import triggered_flag
from tightlift.triggers.triggered_sample import require_triggered, require_untriggered

KINDS = ("principal_score", "propensity_score", "entropy_balance", "column")

# How often each unit of an arm counts. Only in a bootstrap replicate is that not once.
Multiplicity = Mapping[str, Expression]


@dataclass(frozen=True)
class Weighting:
    kind: str = "principal_score"
    probability: str | None = None  # for "column": the feature with each unit's chance of triggering
    balance_on: Sequence[str] = ()  # for "entropy_balance": in-experiment features
    trim: Sequence[float] | None = None  # the lowest and highest weight, as multiples of the mean weight
    covariates: Sequence[str] | None = None  # by default, all the sample's

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise TightliftError(f"A trigger's weights must be one of {', '.join(KINDS)}, not {self.kind}.")
        if (self.kind == "column") != (self.probability is not None):
            raise TightliftError("A trigger has a column of probabilities only if those are its weights.")
        if self.balance_on and self.kind != "entropy_balance":
            raise TightliftError("A trigger's balance_on applies only to weights: entropy_balance.")

    def features(self, units: Units) -> list[str]:
        if self.probability is not None:
            return [self.probability]
        return [*(units.sample.covariates if self.covariates is None else self.covariates), *self.balance_on]


@dataclass(frozen=True, eq=False)
class Weights:
    """A control unit's weight, with what the sandwich needs to know of how it was made."""

    untrimmed: Expression  # with a mean of 1, if it is then trimmed
    trim: Sequence[float] | None
    model: Model | None = None
    solution: Solution | None = None
    predictor: Expression = ZERO
    elasticity: Expression = ZERO  # the derivative of the weight's logarithm in the predictor

    @property
    def weight(self) -> Expression:
        if self.trim is None:
            return self.untrimmed
        return clamp(self.untrimmed, float(self.trim[0]), float(self.trim[1]))

    @property
    def free(self) -> Expression:
        """The weight where trimming has not pinned it, else zero."""
        if self.trim is None:
            return self.untrimmed
        lowest, highest = map(float, self.trim)
        return if_at_most(self.untrimmed, lowest, 0, if_at_most(self.untrimmed, highest, self.untrimmed, 0))


@dataclass(frozen=True, eq=False)
class WeightProblem:
    units: Units
    trigger: str
    control: str
    treatment: str
    weighting: Weighting

    @property
    def key(self) -> tuple[object, ...]:
        """Equal for all the metrics that can share one fit."""
        weighting = self.weighting
        rows = self.units.identity([self.trigger, *weighting.features(self.units)])
        return rows, self.control, self.treatment, weighting.kind, tuple(weighting.trim or ())

    def fit(self, multiplicity: Multiplicity | None = None, near: Weights | None = None) -> Fitting[Weights]:
        times = multiplicity or {self.control: ONE, self.treatment: ONE}
        count = self.units.count(self.treatment)
        triggered = round(self.units.mean(self.trigger, self.treatment) * count)
        require_triggered([triggered], [count])
        require_untriggered([triggered], [count])

        if self.weighting.probability is None:
            weights = yield from self._modelled(count - triggered, times, near)
        else:
            weights = yield from self._given(self.weighting.probability)
        if weights.trim is None:
            return weights
        (sums,) = yield from ask([Products(self.units, self.control, [times[self.control]], [ONE, weights.untrimmed])])
        if not sums[0, 1] > 0:
            raise Unavailable("every control unit has a weight of zero")
        return replace(weights, untrimmed=weights.untrimmed * float(sums[0, 0] / sums[0, 1]))

    def _given(self, feature: str) -> Fitting[Weights]:
        probability = self.units.value(feature)
        outside = if_at_most(probability, -1e-9, 1, if_at_most(probability, 1 + 1e-9, 0, 1))
        (sums,) = yield from ask([Products(self.units, self.control, [ONE], [outside])])
        if sums[0, 0]:
            raise Unavailable("some probabilities of triggering are not between 0 and 1")
        return Weights(if_at_most(probability, 1 - 1e-12, 1 - probability, 0), self.weighting.trim)

    def _modelled(self, untriggered: float, times: Multiplicity, near: Weights | None) -> Fitting[Weights]:
        model = self._model(untriggered)
        if not model.features:
            raise Unavailable("there are no covariates")

        def counted(loss: Callable[[Expression], Loss], arm: str) -> Callable[[Expression], Loss]:
            return lambda predictor: loss(predictor).times(times[arm])

        model = replace(model, losses={arm: counted(loss, arm) for arm, loss in model.losses.items()})
        solution = yield from minimise(model, near.solution if near else None)
        if not solution.slopes:
            raise Unavailable("the covariates do not vary")
        predictor = linear(solution.coefficients, model.terms())
        weight, elasticity = exp(predictor), ONE
        if self.weighting.kind == "principal_score":
            elasticity = ONE / (1 + weight)
            weight = weight * elasticity
        return Weights(weight, self.weighting.trim, model, solution, predictor, elasticity)

    def _model(self, untriggered: float) -> Model:
        units, control, treatment = self.units, self.control, self.treatment
        features = self.weighting.features(units)
        stayed = 1 - triggered_flag(units, self.trigger)
        # One misclassified unit costs at least this much, so a smaller total loss means perfect separation.
        separated = math.log(2)
        if self.weighting.kind == "principal_score":
            return Model(
                units,
                features,
                {treatment: lambda predictor: logistic_loss(stayed, predictor)},
                math.log(untriggered / (units.count(treatment) - untriggered)),
                "the covariates perfectly separate the units that triggered from the rest",
                separated,
            )
        intercept = math.log(untriggered / units.count(control))
        if self.weighting.kind == "propensity_score":
            return Model(
                units,
                features,
                {
                    treatment: lambda predictor: logistic_loss(ONE, predictor).times(stayed),
                    control: lambda predictor: logistic_loss(ZERO, predictor),
                },
                intercept,
                "the covariates perfectly separate control from the treated units that did not trigger",
                separated,
            )
        # The dual of maximum entropy. Weights that total n cannot take it below n (1 - log n), and
        # no bootstrap replicate has ten times the units.
        most = 10 * untriggered
        return Model(
            units,
            features,
            {treatment: lambda predictor: Loss(-(stayed * predictor), -stayed, ZERO), control: _weight_loss},
            intercept,
            "no weighting of control can balance it with the treated units that did not trigger",
            most * (1 - math.log(most)),
        )


def logistic_loss(label: Expression, predictor: Expression) -> Loss:
    odds = exp(predictor)
    against = ONE / (1 + odds)
    chance = odds * against
    # The second form is exact where `exp` has clamped its argument.
    softplus = greatest(ln(1 + odds), predictor)
    return Loss(softplus - label * predictor, chance - label, chance * against)


def _weight_loss(predictor: Expression) -> Loss:
    weight = exp(predictor)
    return Loss(weight, weight, weight)
