"""From a comparison to its intervals and p-values, and to the reasons for giving no verdict."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from tightlift.errors import Unavailable, attempt
from tightlift.stats.comparison import Comparison
from tightlift.stats.intervals import fixed_multiplier, fixed_p_value, sequential_multiplier, sequential_p_value
from tightlift.stats.moments import ROUNDING

Interval = tuple[float, float]

# An interval that protection makes this many times as wide gets a note.
NOTABLE_WIDENING = 1.1

POSTERIOR = "This is a posterior: it has a credible interval, and no p-value or sequential interval."


@dataclass(frozen=True)
class Intervals:
    """What one kind of inference, fixed-horizon or sequential, says."""

    effect: Interval
    lift: Interval | None
    p_value: float | None  # None for a posterior
    withheld: str | None  # the sentence that says why there is no verdict; it is not among the notes


@dataclass(frozen=True)
class Inference:
    """The standard errors are the textbook ones. The notes explain each None, and include the comparison's."""

    effect_se: float | None
    lift: float | None
    lift_se: float | None
    fixed: Intervals | None  # None only where nothing varies
    sequential: Intervals | None  # None for a posterior too
    notes: tuple[str, ...]


@dataclass(frozen=True)
class _Rule:
    name: str
    multiplier: Callable[..., float]  # from `dof`
    p_value: Callable[..., float]  # from a z statistic and `dof`


def infer(comparison: Comparison, alpha: float, randomised: float, planned_units: float) -> Inference:
    """`randomised` counts the units or clusters of the two compared arms, in all periods."""
    notes = list(comparison.notes)
    found = attempt(comparison.lift)
    lift, lift_se = (None, None) if isinstance(found, Unavailable) else found
    if isinstance(found, Unavailable):
        notes.append(f"No lift: {found}.")
    if not comparison.protected.effect_se > 0 and comparison.count_test is None:
        return Inference(None, lift, None, None, None, (*notes, "No interval: nothing varies from unit to unit."))

    fixed: Intervals
    if comparison.is_posterior:
        fixed, sequential = _credible(comparison, alpha, lift, lift_se), None
        notes.append(POSTERIOR)
    else:
        design = {"units": randomised, "alpha": alpha, "planned_units": planned_units}
        rules = (
            _Rule("fixed-horizon", partial(fixed_multiplier, alpha), fixed_p_value),
            _Rule("sequential", partial(sequential_multiplier, **design), partial(sequential_p_value, **design)),
        )
        fixed, sequential = (_intervals(comparison, rule, lift is not None, notes) for rule in rules)
    return Inference(
        comparison.effect_se or None, lift, lift_se or None, fixed, sequential, tuple(dict.fromkeys(notes))
    )


def fieller(comparison: Comparison, multiplier: float) -> Interval | None:
    """Every lift for which effect - lift * |control| is within `multiplier` protected errors of zero.

    That set is unbounded, and the result None, when the control mean's own interval holds zero.
    """
    control = comparison.control
    lift = comparison.effect / abs(control)
    (of_control, shared), (_, of_effect) = (comparison.protected.covariance * (multiplier / control) ** 2).tolist()
    shared = shared if control > 0 else -shared
    if of_control >= 1:
        return None
    # The quadratic is solved for the distance from the estimate, which loses no digits when the lift is precise.
    at_estimate = of_effect - 2 * lift * shared + lift**2 * of_control
    at_estimate = at_estimate if at_estimate > ROUNDING * of_effect else 0.0
    tilt = lift * of_control - shared
    root = math.sqrt(tilt**2 + (1 - of_control) * at_estimate) if at_estimate else 0.0
    return float(lift + (tilt - root) / (1 - of_control)), float(lift + (tilt + root) / (1 - of_control))


def _credible(comparison: Comparison, alpha: float, lift: float | None, lift_se: float | None) -> Intervals:
    multiplier = fixed_multiplier(alpha, comparison.dof)
    of_lift = _around(lift, multiplier * lift_se) if lift is not None and lift_se else None
    return Intervals(_around(comparison.effect, multiplier * comparison.effect_se), of_lift, None, comparison.withheld)


def _intervals(comparison: Comparison, rule: _Rule, has_lift: bool, notes: list[str]) -> Intervals:
    errors = comparison.protected
    multiplier = rule.multiplier(dof=errors.dof)
    margin = multiplier * errors.effect_se
    effect = _around(comparison.effect, margin)
    lift = _lift_interval(comparison, rule, multiplier, notes) if has_lift else None
    p_value = rule.p_value(_z(comparison.effect, errors.effect_se), dof=errors.dof)
    if errors.advice and margin > NOTABLE_WIDENING * rule.multiplier(dof=comparison.dof) * comparison.effect_se:
        notes.append(f"Intervals are over a tenth wider than the standard error implies, because {errors.advice}.")

    if test := comparison.count_test:
        z = _z(test.value, test.se) if test.value * comparison.effect > 0 else 0.0
        p_value = max(p_value, rule.p_value(z, dof=test.dof))
        if z <= rule.multiplier(dof=test.dof):
            effect, lift = _reaching_zero(effect), lift and _reaching_zero(lift)

    withheld = comparison.withheld or errors.withheld
    if (biases := comparison.possible_biases) and not withheld:
        unseen = sum(bias.reach(rule.multiplier(dof=bias.dof)) for bias in biases)
        # An interval that already holds zero gives no verdict anyway, and needs no explanation.
        if margin < abs(comparison.effect) <= margin + unseen:
            withheld = biases[0].withheld
    return Intervals(effect, lift, p_value, withheld)


def _lift_interval(comparison: Comparison, rule: _Rule, multiplier: float, notes: list[str]) -> Interval | None:
    interval = fieller(comparison, multiplier)
    if interval is None:
        notes.append(f"No {rule.name} interval for the lift: the control mean is too uncertain to bound it.")
    elif interval[0] == interval[1] and comparison.count_test is None:
        notes.append("No interval for the lift: nothing varies in the treatment arm, whose mean is zero.")
        return None
    return interval


def _z(value: float, se: float) -> float:
    return abs(value) / se if se > 0 else math.inf if value else 0.0


def _around(centre: float, margin: float) -> Interval:
    return float(centre - margin), float(centre + margin)


def _reaching_zero(interval: Interval) -> Interval:
    return min(interval[0], 0.0), max(interval[1], 0.0)
