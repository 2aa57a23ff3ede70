import pandas as pd
import pytest

from tightlift.config.allocation import as_cell, read_periods
from tightlift.config.clock import Clock
from tightlift.config.times import read_moment

NEW_YORK = Clock("America/New_York")


def utc(text):
    return pd.Timestamp(text).as_unit("ns").value // 1000


@pytest.mark.parametrize(
    ("cell", "start", "end"),
    [
        ("2026-03-08", "2026-03-08 05:00", "2026-03-09 04:00"),
        ("2025-11-02", "2025-11-02 04:00", "2025-11-03 05:00"),
        ("2026-03-08 15:00", "2026-03-08 19:00", "2026-03-08 19:00"),
        ("2026-03-08 15:00 UTC", "2026-03-08 15:00", "2026-03-08 15:00"),
        (f"micros {utc('2026-03-08 15:00')}", "2026-03-08 19:00", "2026-03-08 19:00"),
        (f"micros {utc('2026-03-08 15:00')} UTC", "2026-03-08 15:00", "2026-03-08 15:00"),
    ],
)
def test_typed_times_are_on_the_project_s_clock(cell, start, end):
    moment = read_moment(cell, NEW_YORK)
    assert (moment.start, moment.end) == (utc(start), utc(end))


def test_a_day_whose_midnight_is_skipped_begins_when_the_clocks_change():
    santiago, day = Clock("America/Santiago"), (pd.Timestamp("2026-09-06") - pd.Timestamp(0)).days
    assert santiago.midnight(day) == utc("2026-09-06 04:00")
    assert [santiago.day_of(santiago.midnight(day) + step) for step in (-1, 0)] == [day - 1, day]


def test_an_allocation_is_written_back_as_it_was_typed():
    cell = "a:9,b:1; from 2026-03-08 a:5,b:5; from 2026-03-09 15:00 a:1,b:9"
    assert as_cell(read_periods(cell, NEW_YORK), NEW_YORK) == cell
