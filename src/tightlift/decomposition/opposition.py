"""The guard against a treatment that only moves value from one component to another."""

import numpy as np

from tightlift.decomposition.components import Components
from tightlift.stats.intervals import fixed_multiplier

# A component that moves against the estimate at this level withholds the verdict, however small its movement.
SIGNIFICANT = 0.05
# Early looks see the quiet component move before the noisy one. So weaker evidence also counts, from this many
# standard errors, if it cancels more than this share of the other components' gain.
SUGGESTIVE, CANCELLED = 1.0, 0.25

OPPOSED = "No verdict: the components move against each other, so the whole metric may not have changed."
CONTRARY = "No verdict: with these weights the estimate moves against every component."


def opposition(components: Components, estimate: float) -> str | None:
    """The reason to give no verdict on an estimate of this sign, if there is one."""
    along = components.lifts * np.sign(estimate)
    reason, cancelling = OPPOSED if (along > 0).any() else CONTRARY, 0.0
    for position in np.flatnonzero(along < 0):
        alone = components.weighted(np.eye(len(along))[position])
        # The textbook error is smaller than the protected one, which makes it the cautious choice here.
        z = abs(alone.effect) / alone.effect_se
        if z > fixed_multiplier(SIGNIFICANT, alone.dof):
            return reason
        if z > SUGGESTIVE:
            cancelling -= along[position]
    return reason if cancelling > CANCELLED * along[along > 0].sum() else None
