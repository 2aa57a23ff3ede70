import pytest

from tightlift.checks.planned_size import planned_units
from tightlift.errors import Unavailable
from tightlift.planning import Arrivals
from tightlift.stats.spending import Rule

STEADY, DRY = Arrivals.fit([1, 2, 3, 4], [250, 500, 750, 1000]), Arrivals.fit([1, 2, 4, 8], [1000] * 4)


@pytest.mark.parametrize(
    ("planned", "arrivals", "days_left", "status"),
    [
        (1000, STEADY, 0, "pass"),
        (50_000, STEADY, 0, "warn"),
        (50_000, Unavailable(), 10, "pass"),
        (50_000, STEADY, 100, "pass"),
        (50_000, STEADY, 2, "warn"),
        (50_000, STEADY, None, "pass"),
        (50_000, DRY, None, "warn"),
        (10, Unavailable(), None, "warn"),
    ],
)
def test_only_a_size_that_will_be_far_from_the_plan_warns(planned, arrivals, days_left, status):
    (found,) = planned_units(Rule(0.05, planned, is_sequential=True), 1000, arrivals, days_left)
    assert found.status == status
    assert ("next time" in found.message) == (found.value > 1.1) == (status == "warn")


def test_fixed_inference_has_no_such_check():
    assert not list(planned_units(Rule(0.05, 10, is_sequential=False), 1000, STEADY, 0))
