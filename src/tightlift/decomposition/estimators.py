"""The ana_* methods: from the components and a prior to a row of results."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import scipy

from tightlift.decomposition.components import Components
from tightlift.decomposition.history import Prior
from tightlift.decomposition.matrices import is_singular
from tightlift.decomposition.objectives import OBJECTIVES, Objective, most_power
from tightlift.decomposition.opposition import opposition
from tightlift.decomposition.posterior import estimate
from tightlift.errors import Unavailable, require
from tightlift.stats.comparison import Comparison, Statistic
from tightlift.stats.least_squares import COLLINEAR
from tightlift.stats.moments import Array

# The second argument is the prior, or the reason there is none.
AnaMethod = Callable[[Components, Prior | Unavailable], Comparison]

REVERSED = "With these weights the estimate tends to move against the whole metric, so there is no verdict."
DEGENERATE = (
    "The effect covariance is singular: it takes some mix of the components never to move, "
    "so the interval may be too narrow."
)


def weighted_lift(objective: Objective, components: Components, prior: Prior | Unavailable) -> Comparison:
    weights = objective(components.covariance, prior, components.decomposition)
    expected = [] if isinstance(prior, Unavailable) else [prior.covariance]
    anticipated = components.decomposition.anticipated_effect
    if objective is most_power and anticipated is not None:
        expected.append(np.outer(anticipated, anticipated))
    misleads = any(_moves_against_whole(weights, effects) for effects in expected)

    listed = ", ".join(f"{round(weight, 2) + 0.0:g}" for weight in weights)  # adding zero unsigns -0
    return replace(
        components.weighted(weights),
        notes=_notes(components, prior),
        assumption=(
            f"The interval covers the components' effects weighted by ({listed}), not the whole metric's "
            "effect. The two agree if the components after the first are unaffected."
        ),
        withheld=REVERSED if misleads else opposition(components, float(weights @ components.lifts)),
        whole=_whole(components),
    )


def bayes(components: Components, prior: Prior | Unavailable) -> Comparison:
    prior, scale = require(prior), abs(components.control)
    lift, deviation = estimate(prior, components.lifts, components.covariance)
    whole_lift, whole_deviation = estimate(prior, components.lifts, components.covariance, decomposed=False)
    cautions = []
    if prior.plausible is not None:
        cautions.append(
            f"The effect covariance is learned from {prior.experiments} experiments, "
            "and the interval and the probability allow for its uncertainty."
        )
    elif is_singular(prior.covariance):
        cautions.append(DEGENERATE)
    # The posterior is the lift's, and the control mean only converts it to the metric's units.
    return Comparison(
        components.control,
        lift * scale,
        np.diag([0, (deviation * scale) ** 2]),
        notes=_notes(components, prior) + tuple(cautions),
        assumption=(
            "A posterior, not a confidence interval: the components' true lifts are taken to be normal, "
            "with mean zero and the effect covariance."
        ),
        extras={
            "probability_positive": float(scipy.special.ndtr(lift / deviation)),
            "undecomposed_lift": whole_lift,
            "undecomposed_lift_se": whole_deviation,
        },
        withheld=opposition(components, lift),
        is_posterior=True,
        whole=_whole(components),
    )


def _whole(components: Components) -> Statistic:
    unweighted = components.weighted(np.ones(len(components.lifts)))
    return Statistic(unweighted.effect, unweighted.protected.effect_se, unweighted.protected.dof)


def _moves_against_whole(weights: Array, effects: Array) -> bool:
    return bool((effects @ weights).sum() < -COLLINEAR * np.trace(effects))


def _notes(components: Components, prior: Prior | Unavailable) -> tuple[str, ...]:
    return components.notes + (() if isinstance(prior, Unavailable) else prior.notes)


ANA_METHODS: dict[str, AnaMethod] = {
    **{name: partial(weighted_lift, objective) for name, objective in OBJECTIVES.items()},
    "ana_bayes": bayes,
}
