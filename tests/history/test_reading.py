import pytest

from tests.harness.looks import blocks_of
from tightlift.history.format_1 import Sizes, entered_blocks
from tightlift.history.look import Look
from tightlift.history.reading import Reading, shortfall
from tightlift.project.logging_habits import HOUR, TimesOfDay, last_stray_day


@pytest.mark.parametrize(
    ("wanted", "withholds"),
    [(Reading(daily_facts=("orders",)), True), (Reading(met_from_day=9), True), (Reading(separates_steps=True), False)],
)
def test_a_look_that_cannot_be_corrected_says_so(wanted, withholds):
    found = shortfall(Reading(), wanted)
    assert "Its sources are gone" in found.note
    assert found.withholds_verdicts == withholds
    assert shortfall(wanted, Reading()) is None


def test_format_1_gets_each_days_entries_from_its_arms_growth():
    sizes = {1: Sizes({"a": 90, "b": 10}), 2: Sizes({"a": 140, "b": 60}), 3: Sizes({"a": 999, "b": 999})}
    assert [(each.variant, *each.feature, *each.value) for each in entered_blocks(sizes, 2)] == [
        ("a", "1", 90),
        ("b", "1", 10),
        ("a", "2", 50),
        ("b", "2", 50),
    ]


def test_format_1_has_two_spellings_of_an_arm_added_up():
    rows = [
        (*["(all)"] * 3, 1, arm, 0, statistic, "value:y", "value:y", value, None)
        for arm, values in {"Control": [10, 1, 5], "control": [30, 5, 7]}.items()
        for statistic, value in zip(["count", "mean", "comoment"], values, strict=True)
    ]
    (arm,) = Look("e", 1, blocks_of(rows)).sample().arms.values()
    assert (arm.units, arm.total.mean[0], arm.total.comoment[0, 0]) == pytest.approx((40, 4, 5 + 7 + 10 * 9 + 30))


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        (TimesOfDay(100, 100, 0, 100, 0), True),
        (TimesOfDay(100, 0, 0, 0, 0), True),
        (TimesOfDay(100, 0, 0, 100, HOUR), True),
        (TimesOfDay(100, 40, 60, 100, 23 * HOUR), True),
        (TimesOfDay(100, 99, 0, 99, 9 * HOUR), True),
        (TimesOfDay(96, 4, 4, 96, 23 * HOUR), False),
        (TimesOfDay(100, 0, 0, 2, HOUR), False),
        (TimesOfDay(0, 0, 0, 0, None), False),
    ],
)
def test_which_times_of_day_look_like_daily_totals(times, expected):
    assert times.look_daily == expected


@pytest.mark.parametrize(
    ("by_day", "stored", "expected"),
    [
        ({0: 500, 20_000: 5}, [], 0),
        ({-25_567: 1, 10_957: 1, 20_000: 200}, [], 10_957),
        ({19_900: 1, 20_000: 200}, [], None),
        ({19_000: 100, 20_000: 200}, [], None),
        ({19_000: 1, 20_000: 200}, [19_000], None),
    ],
)
def test_which_exposures_are_strays(by_day, stored, expected):
    assert last_stray_day(by_day, stored) == expected
