"""Metrics that are zero for most units, whose mean may rest on too few values for its error to be believed.

An arm that has not yet seen its rare large values has a low mean and a low variance together. So the lower arm is
topped up, on paper, to a sufficient number of values, and a verdict must survive that.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from tightlift.config.metrics import Metric
from tightlift.history.look import Look, Slice, Tally
from tightlift.stats.comparison import Comparison, PossibleBias

# An arm needs this many values that are alike in size, and up to twice as many where a few of them carry its total.
FEWEST_VALUES = 25
TOO_FEW_VALUES = (
    "No verdict: the lower arm's mean rests on few non-zero values, and a few more could explain this effect. "
    "More units would help, or a cap if the values are very uneven."
)


@dataclass(frozen=True)
class Values:
    """The non-zero values of one arm."""

    units: float  # These are all of the arm's units, zeros included.
    count: float
    effective: float  # This many values of one size would be as informative.
    size: float  # They would have this size, on the metric's scale.

    def missing(self, share_of_units: float) -> float:
        """How many more such values are needed, in a segment that has this share of the arm."""
        if self.count > self.units / 2:
            return 0
        unevenness = math.sqrt(self.count / self.effective) if self.effective else 1
        return max(FEWEST_VALUES * min(unevenness, 2) - self.effective * share_of_units, 0)


def values_by_arm(look: Look, metric: Metric) -> dict[str, Values]:
    """A ratio has its numerator's. There are none for a quantile, or for a look that does not hold the metric."""
    sample, (feature, *denominator) = look.sample(Slice(metric.population)), [part.key for part in metric.parts]
    if not metric.is_from_moments or not {feature, *denominator} <= sample.position.keys():
        return {}
    found = {}
    for name, arm in sample.arms.items():
        if (count := look.tallies("nonzero").get(Tally(name, feature))) is None:
            continue
        at, means = sample.position[feature], arm.total.mean + sample.origins
        total = look.tallies("magnitude").get(Tally(name, feature)) or abs(means[at]) * arm.units
        squares = arm.total.comoment[at, at] + arm.units * means[at] ** 2
        # The moments of clusters do not show how uneven the units' own values are.
        effective = count if arm.effective_clusters or not squares else min(total**2 / squares, count)
        scale = abs(means[sample.position[denominator[0]]]) if denominator else 1
        found[name] = Values(arm.units, count, effective, total / effective / scale if effective and scale else 0)
    return found


def with_missing_values(comparison: Comparison, values: Mapping[str, Values], units: Mapping[str, float]) -> Comparison:
    """`units` are those that were compared, in control and then in the treatment arm."""
    control, treatment = units
    if control not in values or treatment not in values:
        return comparison
    lower = control if abs(comparison.control) < abs(comparison.control + comparison.effect) else treatment
    missing = values[lower].missing(units[lower] / values[lower].units)
    if not (shift := missing * max(values[control].size, values[treatment].size) / units[lower]):
        return comparison
    bias = PossibleBias(shift, 0, withheld=TOO_FEW_VALUES)
    return replace(comparison, possible_biases=(*comparison.possible_biases, bias))
