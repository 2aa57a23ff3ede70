import pytest

from tightlift.history.census import Changes, DayCount, compare


def days(*rows, checksum=1.0):
    return {day: DayCount(count, {"amount": checksum * count}) for day, count in enumerate(rows, 1) if count}


@pytest.mark.parametrize(
    ("now", "changes"),
    [
        (days(100, 100, 100, 100), Changes()),
        (days(100, 100, 100, 100, 40), Changes(changed=(5,))),
        (days(100, 101, 100, 100), Changes(changed=(2,))),
        (days(100, 100, 100, 100, checksum=1.001), Changes(changed=(1, 2, 3, 4))),
        (days(0, 1, 100, 100), Changes(gone=(1, 2))),
        (days(0, 80, 100, 100), Changes(gone=(1, 2))),
        (days(99, 100, 100, 100), Changes(changed=(1,))),
        (days(80, 100, 100, 100), Changes(gone=(1,))),
        (days(100, 100, 30, 100), Changes(gone=(3,))),
        (days(95, 96, 94, 97), Changes(changed=(1, 2, 3, 4))),
    ],
)
def test_a_day_has_changed_or_is_gone(now, changes):
    assert compare(days(100, 100, 100, 100), now, range(1, 10)) == changes


def test_an_edited_expression_is_no_change_in_the_source():
    assert compare({1: DayCount(9, {"old": 1.0})}, {1: DayCount(9, {"new": 2.0})}, range(5)) == Changes()
