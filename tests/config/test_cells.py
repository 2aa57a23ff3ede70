import pytest

from tightlift.config import cells
from tightlift.config.days import day_text
from tightlift.config.labels import match_label


@pytest.mark.parametrize(
    "cell", ["2026-03-04", "2026/3/4", "2026.03.04", "2026-03-04 23:10", "micros 1772582400000000"]
)
def test_dates_with_the_year_first(cell):
    assert day_text(cells.read_day(cell)) == "2026-03-04"


@pytest.mark.parametrize(
    ("read", "cell"),
    [
        *((cells.read_day, cell) for cell in ["03/04/2026", "2026-02-30", "46085", "4 March 2026"]),
        *((cells.read_alpha, cell) for cell in ["5", "0", "95%", "nan"]),
        *((cells.read_units, cell) for cell in ["10.000", "10", "1,5", "-100", "many"]),
        *((cells.read_lift, cell) for cell in ["2", "0"]),
        *((cells.read_allocation, cell) for cell in ["50/50", "a:1,a:2", "a:0,b:0", "a:-1,b:2", "a:0,5;b:0,5"]),
    ],
)
def test_ambiguous_cells_are_refused(read, cell):
    with pytest.raises(ValueError, match=r"write|no such day|must not"):
        read(cell)


def test_a_bare_share_beside_a_percentage():
    assert cells.read_allocation("a:50%, b:25, c:0.25") == {"a": 0.5, "b": 0.25, "c": 0.25}


@pytest.mark.parametrize(
    ("typed", "logged", "match"),
    [
        (" Control ", ["control", "b"], "control"),
        ("control", ["Control", "control"], "control"),
        ("CONTROL", ["Control", "control"], None),
        ("0.0", ["0", "1"], "0"),
        ("False", ["off", "on"], "off"),
        ("0", ["false", "true"], "false"),
        ("control", ["0", "1"], None),
    ],
)
def test_labels(typed, logged, match):
    assert match_label(typed, logged) == match
