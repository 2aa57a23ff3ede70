"""Whether a guardrail is safe, harmed, or not yet known to be either."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

from tightlift.analysis.verdicts import Verdict
from tightlift.stats.comparison import Comparison
from tightlift.stats.spending import Rule

Status = Literal["safe", "harmed", "unknown"]


@dataclass(frozen=True)
class Margin:
    size: float  # This is the largest relative harm that is tolerated.
    higher_is_better: bool
    arms: int = 1  # Any one arm could be shipped, so they share alpha.

    def holds(self, comparison: Comparison, rule: Rule, randomised: float) -> bool:
        """Whether the one-sided bound on the lift rules out greater harm."""
        rule, good = rule.one_sided(self.arms), 1 if self.higher_is_better else -1
        if bias := comparison.possible_bias:
            unseen = abs(bias.value) + rule.multiplier(randomised, bias.dof) * bias.se
            comparison = replace(comparison, effect=comparison.effect - good * unseen, possible_bias=None)
        found = rule.intervals(comparison, randomised)
        if found is None or found.lift is None or found.withheld:
            return False
        return min(good * end for end in found.lift) > -self.size


def guardrail_status(verdict: Verdict, is_within_margin: bool) -> Status:
    if is_within_margin and verdict != "invalid":
        return "safe"
    return "harmed" if verdict == "worse" else "unknown"
