import pytest

from tightlift.history.work import batches


@pytest.mark.parametrize(
    ("days", "expected"),
    [
        ([5], [(5, 5)]),
        (range(1, 9), [(1, 8)]),
        (range(1, 20), [(1, 3), (4, 11), (12, 19)]),
        ([1, 2, 4, *range(10, 20)], [(1, 2), (4, 4), (10, 11), (12, 19)]),
    ],
)
def test_batches_hold_consecutive_days_and_a_run_begins_with_its_short_one(days, expected):
    assert batches(list(days), 8) == expected
