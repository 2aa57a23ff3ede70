import numpy as np
import pytest

from tightlift.errors import Unavailable
from tightlift.planning import Arrivals

DAYS = np.arange(1, 17)


@pytest.mark.parametrize("exponent", [0.2, 0.7, 1])
@pytest.mark.parametrize("burst", [0, 5000])
def test_a_power_law_is_continued_exactly(exponent, burst):
    arrivals = Arrivals.fit(DAYS, burst + 1000 * DAYS**exponent)
    on_day_50 = burst + 1000 * 50**exponent
    assert arrivals.units_by(50) == pytest.approx(on_day_50, rel=1e-12)
    assert arrivals.further_days(on_day_50) == pytest.approx(34, rel=1e-12)


def test_a_ramp_up_is_continued_at_its_recent_rate_and_no_faster():
    assert Arrivals.fit(DAYS, DAYS**2).units_by(17) == pytest.approx(256 + (256 - 64) / 8)


def test_order_and_days_before_the_first_unit_do_not_matter():
    days, units = np.arange(1, 20), np.append([0, 0, 0], 1000 * DAYS**0.5)
    assert Arrivals.fit(days[::-1], units[::-1]).further_days(8000) == pytest.approx(48)


def test_a_size_already_reached_gives_the_day_it_first_was():
    arrivals = Arrivals.fit([1, 2, 3, 4], [100, 200, 200, 300])
    assert [arrivals.day_reaching(units) for units in (50, 200, 250)] == [0.5, 2, 3.5]
    assert arrivals.further_days(250) == 0


@pytest.mark.parametrize(
    ("units", "reason"),
    [
        ([], "at least 3 days"),
        ([0, 0, 0], "at least 3 days"),
        ([0, 10, 20], "at least 3 days"),
        ([10, 20, 20, 20], "stopped arriving"),
        ([10, 22, 21, 20], "stopped arriving"),
        ([10, 20, 30], "ten years"),
        ([1000, 1500, 1500, 1501], "ten years"),
    ],
)
def test_refusals(units, reason):
    with pytest.raises(Unavailable, match=reason):
        Arrivals.fit(DAYS[: len(units)], units).further_days(40_000)
