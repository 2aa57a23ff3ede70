"""A Tweedie regression with a log link in each arm, and the moments of its predictions in every arm."""

from __future__ import annotations

from dataclasses import dataclass, replace

from tightlift.errors import TightliftError, Unavailable
from tightlift.fitting import stored
from tightlift.fitting.derived import derived_sample
from tightlift.fitting.driver import Batch, together
from tightlift.fitting.expressions import ONE, Expression, exp, if_at_most, linear
from tightlift.fitting.newton import Loss, Model, minimise
from tightlift.fitting.requests import Fitting, Products, ask
from tightlift.fitting.units import Units
from tightlift.methods.lin import crowding_note
from tightlift.methods.tweedie import prediction_feature
from tightlift.stats.moments import ROUNDING
from tightlift.stats.sample import Sample

# Predictions with this many times the outcome's variance come from covariates far outside the fitted range.
WILD = 10


@dataclass(frozen=True, eq=False)
class TweedieJob:
    """One metric, in all arms."""

    units: Units
    outcome: str
    power: float = 1.5

    def __post_init__(self) -> None:
        if not 1 <= self.power < 2:
            raise TightliftError(f"The Tweedie power must be at least 1 and under 2, not {self.power}.")

    def fit(self, batch: Batch) -> Fitting[stored.Content]:
        units, arms = self.units, list(self.units.sample.arms)
        if not units.sample.covariates:
            raise Unavailable("there are no covariates")
        fits = dict(zip(arms, (yield from together([self._fit_arm(arm) for arm in arms])), strict=True))
        fitted = {arm: fit for arm, fit in fits.items() if not isinstance(fit, Unavailable)}

        formulas = {self.outcome: units.shifted(self.outcome)}
        formulas |= {prediction_feature(arm): prediction for arm, (prediction, _) in fitted.items()}
        sample = yield from derived_sample(units, dict.fromkeys(arms, formulas), [self.outcome])
        return {
            "sample": stored.pack_sample(sample),
            "slopes": {arm: slopes for arm, (_, slopes) in fitted.items()},
            "failures": {arm: str(fit) for arm, fit in fits.items() if isinstance(fit, Unavailable)},
        }

    def _fit_arm(self, arm: str) -> Fitting[tuple[Expression, int]]:
        """The prediction less the arm's mean, and the number of slopes behind it."""
        units = self.units
        # Undoing the shift may leave a zero just beside zero.
        slack = ROUNDING * abs(units.column(self.outcome).shift)
        value = units.value(self.outcome)
        signs = [if_at_most(-slack, value, 0, 1), if_at_most(value, slack, 0, 1)]
        (counts,) = yield from ask([Products(units, arm, [ONE], signs)])
        negative, positive = counts[0]
        if negative:
            raise Unavailable("the metric has negative values")
        if not positive:
            raise Unavailable("the metric is zero for every unit of an arm")

        mean = units.mean(self.outcome, arm)
        relative = if_at_most(value, slack, 0, value / mean)
        model = Model(
            units,
            units.sample.covariates,
            {arm: lambda predictor: tweedie_loss(relative, predictor, self.power)},
            intercept=0.0,
            failure="the Tweedie regression does not converge",
        )
        solution = yield from minimise(model)
        crowding_note(solution.slopes, units.sample.arms[arm].total.count)  # refuses a hopeless fit
        return (exp(linear(solution.coefficients, model.terms())) - 1) * mean, solution.slopes


def tweedie_loss(outcome: Expression, predictor: Expression, power: float) -> Loss:
    """Half the deviance, but for terms in the outcome alone."""
    if power == 1:
        mean = exp(predictor)
        return Loss(mean - outcome * predictor, mean - outcome, mean)
    up, down = 2.0 - power, power - 1.0
    rising, falling = exp(predictor * up), outcome * exp(predictor * -down)
    return Loss(rising / up + falling / down, rising - falling, rising * up + falling * down)


def tweedie_sample(text: str, control: str, treatment: str) -> Sample:
    """The sample on which the methods `tweedie` and `two_step` compare these two arms."""
    content = stored.read(text)
    for arm in (control, treatment):
        if arm not in content["slopes"]:
            raise Unavailable(content["failures"].get(arm, f"{arm} has no units"))
    sample = stored.unpack_sample(content["sample"])
    slopes = {prediction_feature(arm): content["slopes"][arm] for arm in (control, treatment)}

    variances = [arm.total.covariance.diagonal() for arm in sample.arms.values()]
    # Where the outcome is constant, its predictions vary by rounding alone.
    limit = WILD * max(each[0] for each in variances) + ROUNDING * sample.origin[sample.features[0]] ** 2
    if max(each[sample.index(slopes)].max() for each in variances) > limit:
        raise Unavailable("the Tweedie regression predicts wildly for units with extreme covariates")
    return replace(sample, slopes_behind=slopes)
