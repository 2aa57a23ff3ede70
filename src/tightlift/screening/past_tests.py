"""What past experiments say about whether treatments move one candidate."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from tightlift.stats.hypothesis_tests import fisher_p_value, mann_whitney_p_value, welch_p_value


@dataclass(frozen=True)
class ArmSummary:
    count: float
    mean: float
    variance: float  # of the units, over count - 1; NaN for an arm of one
    nonzero: float


@dataclass(frozen=True)
class PastComparison:
    """A candidate in one treatment arm of one experiment, against that experiment's control."""

    experiment: str
    control: ArmSummary
    treatment: ArmSummary
    wins: float  # Mann and Whitney's U, of either arm
    ties: float  # the sum of t^3 - t over groups of t equal values in the two arms

    @property
    def rank_p_value(self) -> float | None:
        return mann_whitney_p_value(
            float(self.wins), float(self.ties), float(self.control.count), float(self.treatment.count)
        )

    @property
    def welch_p_value(self) -> float | None:
        arms = [(arm.count, arm.mean, arm.variance) for arm in (self.control, self.treatment)]
        return welch_p_value(*np.array(arms, dtype=float).T)


@dataclass(frozen=True)
class PastTests:
    experiments: tuple[str, ...]
    rank_p_value: float | None
    welch_p_value: float | None

    @classmethod
    def of(cls, history: Iterable[PastComparison], min_nonzero: float) -> PastTests:
        usable = defaultdict(list)
        for past in history:
            # Counted over both arms: a treatment that wipes the candidate out is evidence, not a lack of it.
            if past.control.nonzero + past.treatment.nonzero >= min_nonzero:
                usable[past.experiment].append((past.rank_p_value, past.welch_p_value))
        tested = {name: arms for name, arms in sorted(usable.items()) if any(arm != (None, None) for arm in arms)}
        rank, welch = (_combined([[arm[test] for arm in arms] for arms in tested.values()]) for test in (0, 1))
        return cls(tuple(tested), rank, welch)


def _combined(experiments: Sequence[Sequence[float | None]]) -> float | None:
    """Fisher's method needs independent p-values, and arms share a control: each experiment gives one."""
    known = [[p_value for p_value in arms if p_value is not None] for arms in experiments]
    p_values = [_simes(arms) for arms in known if arms]
    return fisher_p_value(p_values) if p_values else None


def _simes(p_values: Sequence[float]) -> float:
    """The p-value for no arm differing. It stays valid under the dependence that a shared control makes."""
    return float(np.min(np.sort(p_values) * len(p_values) / np.arange(1, len(p_values) + 1)))
