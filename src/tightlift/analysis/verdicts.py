"""Corrected p-values and verdicts for the rows of one look."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from tightlift.stats.corrections import CORRECTIONS

Verdict = Literal["better", "worse", "inconclusive", "invalid"]


@dataclass(frozen=True, kw_only=True)
class Claim:
    """What a verdict needs to know of one result row."""

    method: str
    is_headline: bool
    is_of_all_units: bool
    higher_is_better: bool
    group: str = ""  # Metrics in different groups are corrected apart.
    effect: float | None = None
    p_value: float | None = None  # This is of the kind that tightlift__inference names.
    probability_positive: float | None = None  # A posterior has this in place of a p-value.
    is_withheld: bool = False
    is_valid: bool = True  # It is false where a failed check spoils its arm.
    is_within_margin: bool = False
    is_beyond_margin: bool = False

    @property
    def family(self) -> tuple[str, str | None, bool]:
        """A group's headline rows for all units are one family. So is each other method, and its segments another."""
        return self.group, None if self.is_headline else self.method, self.is_of_all_units


class Judgement(NamedTuple):
    adjusted_p_value: float | None
    verdict: Verdict


def decide(claims: Sequence[Claim], correction: str, alpha: float) -> list[Judgement]:
    families = defaultdict(list)
    for number, claim in enumerate(claims):
        if claim.p_value is not None:
            families[claim.family].append(number)
    adjusted: dict[int, float] = {}
    for numbers in families.values():
        corrected = CORRECTIONS[correction](np.array([claims[number].p_value for number in numbers]))
        adjusted.update(zip(numbers, corrected, strict=True))
    return [_judgement(claim, adjusted.get(number), alpha) for number, claim in enumerate(claims)]


def _judgement(claim: Claim, adjusted: float | None, alpha: float) -> Judgement:
    if not claim.is_valid:
        return Judgement(adjusted, "invalid")
    if claim.probability_positive is not None:
        is_clear = not alpha / 2 <= claim.probability_positive <= 1 - alpha / 2
    else:
        is_clear = adjusted is not None and adjusted < alpha
    if not is_clear or claim.is_withheld or not claim.effect:
        return Judgement(adjusted, "inconclusive")
    return Judgement(adjusted, "better" if (claim.effect > 0) == claim.higher_is_better else "worse")
