"""Power for an experiment whose units so far came under several splits, and whose next come under the last.

Here a size counts the units of all arms. `randomised` counts what the two compared arms hold today.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from tightlift.errors import Unavailable
from tightlift.planning.power import detectable_lift, units_needed


@dataclass(frozen=True)
class Period:
    units: float  # in all arms; it may be zero for a last period that has only just begun
    control_share: float
    treatment_share: float

    @property
    def variance_factor(self) -> float:
        """A unit's contribution to the effect's variance under this split, as a multiple of its own."""
        if min(self.control_share, self.treatment_share) <= 0:
            raise Unavailable("one of the two arms is closed")
        return 1 / self.control_share + 1 / self.treatment_share

    @property
    def compared_share(self) -> float:
        return self.control_share + self.treatment_share


def growth_at(periods: Sequence[Period], size: float) -> tuple[float, float]:
    """The factors on the standard error and on `randomised`. A size below today's keeps today's mix of splits."""
    today, last = sum(each.units for each in periods), periods[-1]
    growth = variance_growth = compared_growth = size / today
    if size > today:
        further = size - today
        variance_growth = 1 + further * last.variance_factor / sum(p.units * p.variance_factor for p in periods)
        compared_growth = 1 + further * last.compared_share / sum(p.units * p.compared_share for p in periods)
    return variance_growth**0.5 / growth, compared_growth


def detectable_lift_at(
    periods: Sequence[Period],
    lift_se: float,
    randomised: float,
    size: float,
    alpha: float,
    planned_units: float | None = None,
) -> float:
    """The detectable lift once there are `size` units."""
    of_error, of_compared = growth_at(periods, size)
    return detectable_lift(lift_se * of_error, randomised * of_compared, alpha, planned_units)


def size_needed(
    periods: Sequence[Period],
    lift_se: float,
    randomised: float,
    target_lift: float,
    alpha: float,
    planned_units: float | None = None,
) -> float:
    """The size, counting the units so far, at which a lift of `target_lift` up or down is detectable."""
    today = sum(each.units for each in periods)
    at_todays_mix = today * units_needed(lift_se, randomised, target_lift, alpha, planned_units) / randomised
    if len(periods) == 1 or at_todays_mix <= today:
        return at_todays_mix

    def is_enough(size: float) -> bool:
        return detectable_lift_at(periods, lift_se, randomised, size, alpha, planned_units) <= abs(target_lift)

    return first_size(is_enough, today)


def first_size(is_enough: Callable[[float], bool], today: float) -> float:
    # A very uneven last split makes the error rise before it falls, but it crosses the target only once.
    low, high = (0.0, today) if is_enough(today) else (today, 2 * today)
    while not is_enough(high):
        low, high = high, 2 * high
    for _ in range(53):
        middle = (low + high) / 2
        low, high = (low, middle) if is_enough(middle) else (middle, high)
    return high
