"""Whether events reach an experiment's units fairly, where they are logged under another kind of id."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from tightlift.analysis.trigger_rates import ALARM
from tightlift.checks.finding import Finding
from tightlift.config.experiments import Experiment
from tightlift.history.look import Look, Tally
from tightlift.stats.splits import unlike_p_values

MOST_UNMAPPED = 0.2
MOST_IN_TWO_ARMS = 0.05


def unreachable_metrics(experiment: Experiment) -> Iterator[Finding]:
    for name, reason in experiment.left_out.items():
        decides = name in experiment.missed_roles or not experiment.metrics
        message = f"{name} is left out of this experiment, because {reason}."
        if decides:
            yield Finding(
                "unreachable_metric", "warn", f"{message} The decision cannot take account of it.", None, name
            )
        else:
            yield Finding("unreachable_metric", "pass", message, None, name)


def unmapped_events(fact: str, id_type: str, unmapped: float, events: float) -> Finding:
    """`events` counts those that have no id of the units' own type, on the experiment's days."""
    share = unmapped / events
    message = (
        f"{unmapped:,.0f} of the {events:,.0f} events in {fact} with no {id_type} id ({share:.1%}) have no link to one."
    )
    if share <= MOST_UNMAPPED:
        return Finding("unmapped_events", "pass", message, share, fact)
    advice = " They count for no unit. Unless they are of people outside the test, check the identities for lost links."
    return Finding("unmapped_events", "warn", message + advice, share, fact)


def ids_in_two_arms(look: Look) -> Iterator[Finding]:
    shared = look.by_feature("ids_in_two_arms")
    for id_type, linked in look.by_feature("linked_ids").items():
        share = shared.get(id_type, 0) / linked
        message = (
            f"{shared.get(id_type, 0):,.0f} of {linked:,.0f} {id_type} ids ({share:.1%}) are linked to units in two "
            "arms. Each counts for the unit that was exposed first."
        )
        if share <= MOST_IN_TWO_ARMS:
            yield Finding("ids_in_two_arms", "pass", message, share, id_type)
        else:
            advice = f" They may have seen both arms, which shrinks any effect. Randomise by {id_type} if you can."
            yield Finding("ids_in_two_arms", "warn", message + advice, share, id_type)


def link_balance(look: Look) -> Iterator[Finding]:
    """An arm in which more people log in also shows more of what they would have done anyway."""
    for id_type in look.by_feature("linked_ids"):
        found = []
        for where in look.by_period():
            units = {arm: own.units for arm, own in look.sample(where).arms.items()}
            linked = np.array([look.tallies("linked_units", where).get(Tally(arm, id_type), 0) for arm in units])
            if len(units) > 1:
                sizes = np.array(list(units.values()))
                rates = ", ".join(f"{rate:.1%} of '{arm}'" for arm, rate in zip(units, linked / sizes, strict=True))
                found.append((min(float(unlike_p_values(linked, sizes)) * len(look.periods), 1), rates))
        if not found:
            continue
        p_value, rates = min(found)
        if p_value >= ALARM:
            message = f"The arms' units are linked to {id_type} ids at like rates ({rates})."
            yield Finding("link_balance", "pass", message, p_value, id_type)
        else:
            message = (
                f"The arms' units are linked to {id_type} ids at different rates ({rates}). Events logged by {id_type} "
                "are seen only through a link, so a metric may rise just because more of them are seen. Trust it only "
                "if those events cannot happen without the link, as with orders that need a login on this device."
            )
            yield Finding("link_balance", "warn", message, p_value, id_type)
