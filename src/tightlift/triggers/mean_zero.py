"""The test that the one-sided estimator's correction has a mean of zero, as it must to be unbiased."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from tightlift.errors import Unavailable
from tightlift.stats.comparison import welch_dof
from tightlift.stats.intervals import fixed_multiplier, fixed_p_value


@dataclass(frozen=True)
class MeanZeroTest:
    bias: float  # the one-sided estimate less the plain one, in the metric's units: minus theta times tau_0
    bias_se: float
    dof: float = math.inf

    @property
    def p_value(self) -> float:
        return fixed_p_value(self.bias / self.bias_se, self.dof) if self.bias_se > 0 else 1.0

    def bias_not_ruled_out(self, alpha: float) -> float:
        """The size of the bias at the far end of its interval."""
        return abs(self.bias) + fixed_multiplier(alpha, self.dof) * self.bias_se


def pool(tests: Iterable[MeanZeroTest]) -> MeanZeroTest:
    """The precision-weighted mean over independent experiments with the same metric and trigger."""
    informative = [test for test in tests if test.bias_se > 0]
    if not informative:
        raise Unavailable("there is no mean-zero test to pool")
    precisions = np.array([test.bias_se**-2 for test in informative])
    return MeanZeroTest(
        float(precisions @ [test.bias for test in informative] / precisions.sum()),
        float(precisions.sum() ** -0.5),
        welch_dof(precisions, np.array([min(test.dof, 1e12) for test in informative])),
    )
