"""The ana_* methods: from the components and a prior to a row of results."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import special

from tightlift.decomposition.components import Components
from tightlift.decomposition.history import Prior, require_effects
from tightlift.decomposition.matrices import is_singular
from tightlift.decomposition.objectives import OBJECTIVES, Objective, most_power
from tightlift.decomposition.posterior import posterior, undecomposed_posterior
from tightlift.stats.comparison import Comparison
from tightlift.stats.least_squares import COLLINEAR
from tightlift.stats.moments import Array

# The second argument is the prior, or the reason there is none.
AnaMethod = Callable[[Components, Prior | str], Comparison]

REVERSED = "With these weights the estimate tends to move against the whole metric, so there is no verdict."
DEGENERATE = (
    "The effect covariance is singular: it takes some mix of the components never to move, "
    "so the interval may be too narrow."
)


def weighted_lift(objective: Objective, components: Components, prior: Prior | str) -> Comparison:
    weights = objective(components.covariance, prior, components.decomposition)
    expected = [] if isinstance(prior, str) else [prior.covariance]
    anticipated = components.decomposition.anticipated_effect
    if objective is most_power and anticipated is not None:
        expected.append(np.outer(anticipated, anticipated))
    misleads = any(_moves_against_whole(weights, effects) for effects in expected)

    listed = ", ".join(f"{round(weight, 2) + 0.0:g}" for weight in weights)  # adding zero unsigns -0
    return replace(
        components.weighted(weights),
        notes=_notes(components, prior) + ((REVERSED,) if misleads else ()),
        assumption=(
            f"The interval covers the components' effects weighted by ({listed}), not the whole metric's "
            "effect. The two agree if the components after the first are unaffected."
        ),
        trusted=not misleads,
    )


def bayes(components: Components, prior: Prior | str) -> Comparison:
    effects = require_effects(prior)
    decomposed = posterior(effects, components.covariance)
    whole = undecomposed_posterior(effects, components.covariance)
    lift, scale = float(decomposed.weights @ components.lifts), abs(components.control)
    cautions = [DEGENERATE] if is_singular(effects) else []
    if isinstance(prior, Prior) and prior.experiments:
        cautions.append(
            f"The effect covariance, learned from {prior.experiments} experiments, is treated as exact, "
            "which makes the interval and the probability somewhat too sure."
        )
    # The posterior is the lift's, and the control mean only converts it to the metric's units.
    return Comparison(
        components.control,
        lift * scale,
        np.diag([0, (decomposed.deviation * scale) ** 2]),
        notes=_notes(components, prior) + tuple(cautions),
        assumption=(
            "A posterior, not a confidence interval: the components' true lifts are taken to be normal, "
            "with mean zero and the effect covariance."
        ),
        extras={
            "probability_positive": float(special.ndtr(lift / decomposed.deviation)),
            "undecomposed_lift": float(whole.weights @ components.lifts),
            "undecomposed_lift_se": whole.deviation,
        },
    )


def _moves_against_whole(weights: Array, effects: Array) -> bool:
    return bool((effects @ weights).sum() < -COLLINEAR * np.trace(effects))


def _notes(components: Components, prior: Prior | str) -> tuple[str, ...]:
    return components.notes + (() if isinstance(prior, str) else prior.notes)


ANA_METHODS: dict[str, AnaMethod] = {
    **{name: partial(weighted_lift, objective) for name, objective in OBJECTIVES.items()},
    "ana_bayes": bayes,
}
