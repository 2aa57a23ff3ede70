"""Whether events reach an experiment's units fairly, however their ids are spelled or linked."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import groupby

import numpy as np

from tightlift.analysis.trigger_rates import ALARM
from tightlift.checks.finding import Bias, Finding
from tightlift.checks.lost_events import NO_LOSS, SPELLINGS, UNLINKED, Loss, worst_losses
from tightlift.checks.measured import measured_metrics
from tightlift.config.days import day_text
from tightlift.config.experiments import Experiment
from tightlift.config.settings import Settings
from tightlift.history.look import Look, Tally
from tightlift.stats.splits import unlike_p_values

MOST_IN_TWO_ARMS = 0.05
GAP_BY_CHANCE = 1e-6
FEWEST_EXPECTED_LINKS = 10


def of_look(settings: Settings, experiment: Experiment, look: Look) -> Iterator[Finding]:
    yield from lost_ids(settings, experiment, look)
    yield from unmapped_events(settings, experiment, look)
    yield from ids_in_two_arms(settings, look)
    yield from link_balance(settings, look)


def unreachable_metrics(experiment: Experiment) -> Iterator[Finding]:
    for name, reason in experiment.left_out.items():
        decides = name in experiment.missed_roles or not experiment.metrics
        message = f"{name} is left out of this experiment, because {reason}."
        if decides:
            # The decision as a whole is blind to it, so the bias names no metric.
            message += " The decision cannot take account of it."
            yield Finding("unreachable_metric", "warn", message, None, name, Bias())
        else:
            yield Finding("unreachable_metric", "pass", message, None, name)


def lost_ids(settings: Settings, experiment: Experiment, look: Look) -> Iterator[Finding]:
    for fact, loss in worst_losses(settings, experiment, look, SPELLINGS).items():
        if not loss.total:
            yield Finding("lost_ids", "pass", f"No event in {fact} has a unit's id in another spelling.", 0, fact)
            continue
        forms = "; ".join(f"{SPELLINGS[form]} ({_by_arm(look, counts)})" for form, counts in loss.events.items())
        message = f"{loss.metric} lacks events in {fact} whose id differs from a unit's only in {forms}."
        advice = "Spell the ids alike in the assignments, the fact and any identities."
        yield _of_loss("lost_ids", fact, loss, message, advice)


def unmapped_events(settings: Settings, experiment: Experiment, look: Look) -> Iterator[Finding]:
    """An event with no link is often of someone outside the test, so only evidence that a link is missing counts."""
    losses = worst_losses(settings, experiment, look, [UNLINKED])
    for fact in sorted({step.fact for metric in measured_metrics(settings, experiment) for step in metric.events}):
        if not (route := settings.route_of(fact)) or not route.linked:
            continue
        loss = losses.get(fact, NO_LOSS)
        gaps = [(id_type, days) for id_type in route.linked if (days := days_without_links(look, id_type))]
        if gaps and not loss.matters:
            id_type, days = gaps[0]
            message = (
                f"No unit that entered from {day_text(days[0])} to {day_text(days[-1])} was linked to a {id_type} id "
                f"that day, though many were on the other days. Their events in {fact} count for no unit. "
                "Check that the identities have loaded for those days."
            )
            yield Finding("unmapped_events", "warn", message, None, fact, Bias(facts=(fact,), can_hide_harm=True))
        elif loss.total:
            message = (
                f"{loss.metric} lacks events in {fact} ({_by_arm(look, loss.events[UNLINKED])}) whose id has no link, "
                "though another event of the same day has it beside a unit's own id."
            )
            advice = "Mend the identities, or add the table whose events have both ids to them."
            yield _of_loss("unmapped_events", fact, loss, message, advice)
        else:
            yield Finding("unmapped_events", "pass", f"Nothing shows that events in {fact} lack a link.", 0, fact)


def _of_loss(check_name: str, fact: str, loss: Loss, message: str, advice: str) -> Finding:
    if not loss.matters:
        return Finding(check_name, "pass", f"{message} They are too few to move the comparison.", loss.total, fact)
    bias = Bias(facts=(fact,), can_fake_harm=True, can_hide_harm=True)
    return Finding(check_name, "warn", f"{message} {advice}", loss.total, fact, bias)


def _by_arm(look: Look, events: Counter[str]) -> str:
    return ", ".join(f"{events[arm]:,} in '{arm}'" for arm in look.counts())


def days_without_links(look: Look, id_type: str) -> list[int]:
    """The first run of days on which so many units entered that some should have been linked, and none was."""
    entered = look.arrivals
    linked = {
        int(str(tally.other_feature)): units
        for tally, units in look.tallies("linked_on_entry").items()
        if tally.feature == id_type and int(str(tally.other_feature)) in entered
    }
    for has_links, run in groupby(sorted(entered), linked.__contains__) if linked else ():
        days = list(run)
        if has_links:
            continue
        units = sum(entered[day] for day in days)
        chance = (1 - units / sum(entered.values())) ** sum(linked.values())
        # Regulars enter first and are linked most, so the rate to expect is that of the nearest days.
        nearest = [day for _, day in sorted((abs(day - days[0]), day) for day in linked)[:3]]
        expected = units * sum(linked[day] for day in nearest) / sum(entered[day] for day in nearest)
        if chance < GAP_BY_CHANCE and expected >= FEWEST_EXPECTED_LINKS:
            return days
    return []


def _bias_of_links(settings: Settings, id_type: str, can_fake_harm: bool) -> Bias | None:
    facts = tuple(
        fact for fact in settings.used_facts if (route := settings.route_of(fact)) and id_type in route.linked
    )
    return Bias(facts=facts, can_fake_harm=can_fake_harm, can_hide_harm=True) if facts else None


def ids_in_two_arms(settings: Settings, look: Look) -> Iterator[Finding]:
    """An effect that is shrunk is no false win or harm, but it can make a harmed guardrail look safe."""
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
            bias = _bias_of_links(settings, id_type, can_fake_harm=False)
            yield Finding("ids_in_two_arms", "warn", message + advice, share, id_type, bias)


def link_balance(settings: Settings, look: Look) -> Iterator[Finding]:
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
            bias = _bias_of_links(settings, id_type, can_fake_harm=True)
            yield Finding("link_balance", "warn", message, p_value, id_type, bias)
