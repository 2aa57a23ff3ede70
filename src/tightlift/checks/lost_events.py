"""The events that a look's units had but that their metrics lack, and whether they are enough to matter."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import permutations

from tightlift.checks.measured import arm_means, measured_metrics
from tightlift.config.experiments import Experiment
from tightlift.config.features import value_of
from tightlift.config.metrics import Metric
from tightlift.config.settings import Settings
from tightlift.history.look import Look

# The keys are the forms that macros/ids/spellings.sql finds.
SPELLINGS = {
    "case": "letter case",
    "spaces": "spaces",
    "quotes": "quotes or braces",
    "hyphens": "the hyphens of a UUID",
    "zeros": "leading zeros",
    "decimals": "a trailing .0",
    "several": "several ways at once, such as letter case and spaces",
}
UNLINKED = "unlinked"  # The id was seen beside a unit's own on the same day, but no link joins them.

STRAY_EVENTS = 2  # An arm may lose this many, however small it is.
# Moving an estimate by this many standard errors takes a 5% rate of false verdicts to no more than 5.7%.
HARMLESS_SHIFT = 0.25
# Arms that lose alike are compared fairly on what is left, which stands for the whole while they lose under this share.
HARMLESS_SHARE = 0.01


@dataclass(frozen=True)
class Loss:
    """What one metric lacks of one fact."""

    metric: str
    events: dict[str, Counter[str]]  # These are by form and then by arm.
    matters: bool

    @property
    def total(self) -> int:
        return sum(by_arm.total() for by_arm in self.events.values())


NO_LOSS = Loss("", {}, matters=False)


def worst_losses(settings: Settings, experiment: Experiment, look: Look, forms: Collection[str]) -> dict[str, Loss]:
    """For each fact whose ids this look checked, the loss of the metric that suffers most from these forms."""
    by_fact = defaultdict(list)
    for metric in measured_metrics(settings, experiment):
        for fact, loss in _losses(metric, look.of_metric(metric.name), forms):
            by_fact[fact].append(loss)
    return {
        fact: max(losses, key=lambda loss: (loss.matters, loss.total))
        for fact, losses in sorted(by_fact.items())
        if settings.route_of(fact)
    }


def _losses(metric: Metric, look: Look, forms: Collection[str]) -> Iterator[tuple[str, Loss]]:
    for checked in look.tallies("ids_checked"):
        if checked.feature != value_of(metric.name).key:
            continue
        events: dict[str, Counter[str]] = defaultdict(Counter)
        amounts: dict[str, float] = defaultdict(float)
        for form in forms:
            for tally, count in look.tallies(f"lost_events:{form}").items():
                if tally._replace(variant=checked.variant) == checked:
                    events[form][tally.variant] += round(count)
                    amounts[tally.variant] += look.tallies(f"lost_amount:{form}")[tally]
        by_arm = sum(events.values(), Counter[str]())
        matters = max(by_arm.values(), default=0) > STRAY_EVENTS and _can_move(metric, look, amounts)
        step_number, _, _ = str(checked.other_feature).partition(":")
        yield metric.events[int(step_number)].fact, Loss(metric.name, dict(events), matters)


def _can_move(metric: Metric, look: Look, lost_amounts: dict[str, float]) -> bool:
    """Whether putting the lost amounts back could shift a comparison of two arms by enough to change a verdict."""
    arms = arm_means(metric, look)
    lost = {name: lost_amounts.get(name, 0) / arm.units for name, arm in arms.items()}
    return any(
        lost[name] - (lost[other] if lost[name] < HARMLESS_SHARE * abs(arms[name].mean) else 0)
        > HARMLESS_SHIFT * math.sqrt(arms[name].variance + arms[other].variance)
        for name, other in permutations(arms, 2)
    )
