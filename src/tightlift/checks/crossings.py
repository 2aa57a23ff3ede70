"""Whether units stayed in their arms. Those that did not are left out, so the rest may no longer be alike."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from tightlift.analysis.trigger_rates import ALARM
from tightlift.checks.finding import MATERIAL_SHARE, Bias, Finding
from tightlift.history.look import Look, Slice
from tightlift.stats.splits import unlike_p_values

# Two arms fail beyond this gap in the rates at which units left them. They also fail if those units would move the
# effect by this many standard errors, were they one standard deviation from the mean.
LARGEST_GAP, LARGEST_SHIFT = 0.01, 0.5
# Where two arms lose this share alike, those who remain could show a harm that is not there.
MISLEADING_SHARE = 0.05
# Beyond this share, the unit is not what was randomised.
MOST_LOST = 0.2


def multiple_exposures(look: Look, control: str | None) -> Finding:
    in_two_arms = sum(look.tallies("crossed_units").values())
    in_clusters = sum(look.tallies("units_in_crossed_clusters").values())
    left_out = in_two_arms + in_clusters
    if not left_out:
        return Finding("multiple_exposures", "pass", "No unit was seen in two arms.", 0)
    overall = left_out / (left_out + sum(look.tallies("arrivals").values()))
    seen = "they or their clusters were" if in_clusters else "they were"
    found = f"{left_out:,.0f} units ({overall:.1%}) are left out, because {seen} seen in two arms."

    left = {
        where: {key.variant: count for key, count in look.tallies("left", where).items()} for where in look.by_period()
    }
    pairs = {arm: [control or "", arm] for arm in sorted(set(look.counts()).union(*left.values()) - {control})}
    # Format 1 did not record which arm a unit left.
    shares = {arm: _share_lost(look, left, pair) if any(left.values()) else overall for arm, pair in pairs.items()}
    uneven = {arm: rates for arm, pair in pairs.items() if (rates := _uneven_losses(look, left, pair, len(pairs)))}

    def arms_losing(share: float) -> tuple[str, ...]:
        return tuple(arm for arm in pairs if shares[arm] > share)

    if uneven:
        message = (
            f"{found} The arms lost them unevenly ({next(iter(uneven.values()))}), so those who remain are not alike. "
            "This happens when a change of split moves units that were already assigned. Set end_date to before the "
            "change, or launch again under a new id."
        )
        return Finding(
            "multiple_exposures",
            "fail",
            message,
            left_out,
            bias=Bias(arms=tuple(sorted({*uneven, *arms_losing(MOST_LOST)}))),
        )
    if arms_losing(MOST_LOST):
        message = (
            f"{found} Those who remain are the ones who came least often, and do not stand for the rest. If the arms "
            "take turns, as in a switchback, make each trip, order or session the `unit` and its time slot the "
            "`cluster`. If not, make the assignment sticky."
        )
        return Finding("multiple_exposures", "fail", message, left_out, bias=Bias(arms=arms_losing(MOST_LOST)))
    biased = arms_losing(MATERIAL_SHARE)
    bias = Bias(arms=biased, can_fake_harm=bool(arms_losing(MISLEADING_SHARE))) if biased else None
    message = f"{found} Above {MATERIAL_SHARE:.0%} this can bias results: check that assignment is sticky."
    return Finding("multiple_exposures", "warn", message, left_out, bias=bias)


def _share_lost(look: Look, left: Mapping[Slice, Mapping[str, float]], pair: list[str]) -> float:
    gone = sum(by_arm.get(arm, 0) for by_arm in left.values() for arm in pair)
    return gone / (gone + sum(look.counts().get(arm, 0) for arm in pair)) if gone else 0


def _uneven_losses(look: Look, left: Mapping[Slice, Mapping[str, float]], pair: list[str], pairs: int) -> str | None:
    """The shares that left two arms, in the first period in which they differ enough to matter."""
    for where, by_arm in left.items():
        gone, stayed = (
            np.array([counts.get(arm, 0) for arm in pair], float) for counts in (by_arm, look.counts(where))
        )
        if not (entered := gone + stayed).all():
            continue
        rates = gone / entered
        gap = abs(rates[0] - rates[1])
        matters = gap > LARGEST_GAP or gap / np.sqrt((1 / entered).sum()) > LARGEST_SHIFT
        # A tenth of the usual level allows for the test being run every night.
        if matters and unlike_p_values(gone, entered) * len(left) * pairs < ALARM / 10:
            return ", ".join(f"{rates[end]:.1%} of '{pair[end]}'" for end in np.argsort(-rates))
    return None
