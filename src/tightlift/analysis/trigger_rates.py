"""How many units of each arm triggered."""

from __future__ import annotations

from tightlift.config.options import Trigger
from tightlift.history.look import Look, Tally
from tightlift.stats.hypothesis_tests import sample_ratio_p_value

# Checks run every night on every experiment, so only a very small p-value may raise an alarm.
ALARM = 0.001


def triggered_counts(look: Look, trigger: Trigger) -> dict[str, float]:
    nonzero = look.tallies("nonzero")
    return {arm: nonzero.get(Tally(arm, trigger.feature.key), 0) for arm in look.counts()}


def trigger_ratio_p_value(look: Look, trigger: Trigger) -> float:
    """Tests the triggered units' split against that of all units."""
    units = [arm.units for arm in look.sample().arms.values()]
    return sample_ratio_p_value(list(triggered_counts(look, trigger).values()), units)
