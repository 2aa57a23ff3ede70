"""Whether planned_units tunes the sequential intervals to anything like the experiment's real size."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from tightlift.checks.finding import Finding
from tightlift.errors import Unavailable
from tightlift.planning import Arrivals
from tightlift.stats.spending import Rule

NOTABLE_WIDENING = 1.1
# An experiment with no end is given this long to grow into its plan.
OPEN_DAYS = 90


def planned_units(
    rule: Rule, randomised: float, arrivals: Arrivals | Unavailable, days_left: float | None, noun: str = "units"
) -> Iterator[Finding]:
    """`randomised` counts control and one other arm. `days_left` is None where no end is set."""
    if not rule.is_sequential:
        return
    size = _final_size(rule.planned_units, randomised, arrivals, days_left)
    widening = rule.multiplier(size) / replace(rule, planned_units=size).multiplier(size)
    if widening <= NOTABLE_WIDENING:
        message = "planned_units is near enough to the size that the experiment has, or may yet reach."
        yield Finding("planned_units", "pass", message, widening)
        return
    message = (
        f"planned_units is {rule.planned_units:,.0f}, but control and one other arm "
        f"{'hold' if size == randomised else 'are heading for'} about {float(f'{size:.2g}'):,.0f} {noun}. Sequential "
        f"intervals at that size are valid, but {widening - 1:.0%} wider than they need be. Set it nearer next time: "
        "changing it after seeing results voids their guarantee."
    )
    yield Finding("planned_units", "warn", message, widening)


def _final_size(planned: float, randomised: float, arrivals: Arrivals | Unavailable, days_left: float | None) -> float:
    """The benefit of any doubt goes to the plan, so an experiment that may be on its way there raises nothing."""
    if randomised >= planned or days_left == 0:
        return randomised
    if isinstance(arrivals, Unavailable):
        return planned
    today = float(arrivals.days[-1])
    growth = arrivals.units_by(today + (days_left or OPEN_DAYS)) / arrivals.units_by(today)
    return min(randomised * growth, planned)
