from datetime import UTC, datetime

import pytest

from tightlift.config.allocation import as_cell, read_periods
from tightlift.config.clock import DAY
from tightlift.config.times import read_moment


def instant(*parts):
    return round(datetime(2026, 3, *parts, tzinfo=UTC).timestamp() * 1e6)


@pytest.mark.parametrize(
    ("later", "starts_at"),
    [
        ("; from 2026-03-08 ", instant(8)),
        ("; from 2026-03-08 15:00 ", instant(8, 15)),
        (", From 2026/3/8: ", instant(8)),
        ("\nfrom 2026-03-08T15:00:30Z ", instant(8, 15, 0, 30)),
        ("; from 2026-03-08 at 3:00 pm, ", instant(8, 15)),
        ("; from 2026-03-08 15:00+02:00 ", instant(8, 13)),
        ("; from 2026-03-08 15:00 America/New_York ", instant(8, 19)),
    ],
)
def test_a_later_period(later, starts_at):
    first, second = read_periods(f"control:90,b:10{later}control:50%, b:50%")
    assert (first.starts_at, first.weights) == (None, {"control": 90, "b": 10})
    assert (second.starts_at, second.weights) == (starts_at, {"control": 0.5, "b": 0.5})


@pytest.mark.parametrize(("time", "starts_at"), [("", instant(8)), ("10:30 ", instant(8, 10, 30))])
def test_a_numbered_arm_is_not_taken_for_a_time(time, starts_at):
    second = read_periods(f"0:90,1:10; from 2026-03-08 {time}0:50,1:50")[1]
    assert (second.starts_at, second.weights) == (starts_at, {"0": 50, "1": 50})


def test_a_cell_is_written_as_it_is_read():
    cell = "control:90,b:10; from 2026-03-08 15:00 control:50,b:50; from 2026-03-20 control:34,b:33,c:33"
    assert as_cell(read_periods(cell)) == cell


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("from 2026-03-01 a:1,b:1", "no date"),
        ("a:9,b:1; from 03/08/2026 a:1,b:1", "year first"),
        ("a:9,b:1; from 2026-03-08", "start each later split"),
        ("a:9,b:1; from 2026-02-30 a:1,b:1", "no such day"),
        ("a:9,b:1; from 2026-03-08 25:00 a:1,b:1", "no time or zone"),
        ("a:9,b:1; from 2026-03-08 a:1,b:1; from 2026-03-05 a:1,b:2", "in order"),
    ],
)
def test_a_cell_that_cannot_be_read_says_why(cell, message):
    with pytest.raises(ValueError, match=message):
        read_periods(cell)


@pytest.mark.parametrize("time", ["", " 00:00", " 00:00:00", " 23:59:59", " 24:00"])
def test_an_end_at_either_edge_of_a_day_is_the_whole_day(time):
    assert read_moment(f"2026-03-04{time}").end == instant(4) + DAY


def test_an_unknown_zone_is_accepted_and_reported():
    moment = read_moment("2026-03-04 15:00 our time")
    assert (moment.start, moment.unread) == (instant(4, 15), "our time")
