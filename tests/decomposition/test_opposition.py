import numpy as np
import pytest

from studies.decomposition import observed
from tightlift.decomposition import ANA_METHODS, Prior

NOISE = np.diag([0.001, 0.01]) ** 2


@pytest.mark.parametrize("method", ["ana_variance", "ana_bayes"])
@pytest.mark.parametrize(
    ("lifts", "withheld"),
    [((0.2, -0.021), True), ((0.04, -0.012), True), ((0.06, -0.012), False), ((0.02, -0.009), False)],
)
def test_opposing_components_withhold_the_verdict(method, lifts, withheld):
    for sign in (1, -1):
        found = ANA_METHODS[method](observed(sign * np.array(lifts), NOISE), Prior(np.diag([0.02, 0.001]) ** 2))
        assert (found.withheld is not None) == withheld
