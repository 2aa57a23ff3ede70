"""How many units of each arm triggered."""

from __future__ import annotations

from tightlift.config.options import Trigger
from tightlift.history.look import EVERYONE, Look, Slice
from tightlift.stats.hypothesis_tests import sample_ratio_p_value

# Checks run every night on every experiment, so only a very small p-value may raise an alarm.
ALARM = 0.001


def triggered_counts(look: Look, trigger: Trigger, where: Slice = EVERYONE) -> dict[str, float]:
    sample, key = look.sample(where), trigger.feature.key
    if key not in sample.position:  # The trigger was declared after this look's sources expired.
        return dict.fromkeys(sample.arms, 0)
    origin = sample.origin.get(key, 0)
    return {
        name: round((origin + arm.total.mean[sample.position[key]]) * arm.units) for name, arm in sample.arms.items()
    }


def trigger_ratio_p_value(look: Look, trigger: Trigger) -> float:
    """Tests the triggered units' split against that of all units, in each period."""
    p_values = [
        sample_ratio_p_value(
            list(triggered_counts(look, trigger, where).values()),
            [arm.units for arm in look.sample(where).arms.values()],
        )
        for where in look.by_period()
    ]
    return min(min(p_values) * len(p_values), 1)
