"""Whether the effect differs between the values of a segment column."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from tightlift.analysis.trigger_rates import ALARM
from tightlift.checks.finding import Finding
from tightlift.stats.heterogeneity import cochran_p_value
from tightlift.stats.intervals import fixed_multiplier

# The test reads far into the tail, where the estimate of a smaller arm is not normal enough.
FEWEST_UNITS = 100


@dataclass(frozen=True)
class SegmentResult:
    """A headline row of one segment value. Its fixed-horizon intervals carry the protected errors."""

    segment: str
    metric: str
    variant: str
    n_control: int
    n_treatment: int
    effect: float
    effect_low: float
    effect_high: float
    lift: float | None = None
    lift_low: float | None = None
    lift_high: float | None = None


def segment_effects(results: Sequence[SegmentResult], alpha: float) -> Iterator[Finding]:
    groups = defaultdict(list)
    for each in results:
        if min(each.n_control, each.n_treatment) >= FEWEST_UNITS and each.effect_high > each.effect_low:
            groups[each.segment, each.metric, each.variant].append(each)
    tested = {key: own for key, own in sorted(groups.items()) if len(own) > 1}
    by_subject = defaultdict(list)
    for (segment, metric, variant), own in tested.items():
        p_value = _p_value([(each.effect, each.effect_low, each.effect_high) for each in own], alpha)
        by_subject[segment, metric].append((min(p_value * len(tested), 1), variant))

    for (segment, metric), by_arm in by_subject.items():
        (p_value, variant), subject = min(by_arm), f"{metric} by {segment}"
        if p_value >= ALARM:
            message = f"There is no clear sign that the effect on {metric} differs by {segment}."
            yield Finding("segment_effects", "pass", message, p_value, subject)
            continue
        message = f"The effect of '{variant}' on {metric} differs by {segment}, by more than chance explains. "
        lifts = [(each.lift, each.lift_low, each.lift_high) for each in tested[segment, metric, variant]]
        if _p_value(lifts, alpha) > alpha:
            message += "The lifts in percent are alike, so this may only reflect the segments' different levels."
        else:
            message += "The overall result is still their average. Read the segments before applying it to all."
        yield Finding("segment_effects", "warn", message, p_value, subject)


def _p_value(intervals: Sequence[tuple[float | None, ...]], alpha: float) -> float:
    """From each estimate and its interval. It is NaN where one of them is missing."""
    estimates, lows, highs = np.array(intervals, dtype=float).T
    with np.errstate(invalid="ignore", divide="ignore"):
        return cochran_p_value(estimates, (highs - lows) / (2 * fixed_multiplier(alpha)))
