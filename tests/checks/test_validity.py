import re

import numpy as np
import pytest
from scipy import stats

from tests.harness.looks import experiment_with, look_of
from tightlift.checks import validity
from tightlift.stats.splits import log_evidence, unlike_p_values

EVEN = "control:1,b:1"


def findings(entered, allocation=None, **more):
    experiment = experiment_with(allocation)
    return {(f.check_name, f.subject): f for f in validity.of_look(experiment, look_of(experiment, entered, **more))}


def status(name, *arguments, **more):
    return findings(*arguments, **more)[name, "(all)"].status


def test_the_sequential_evidence_is_lindon_and_maleks():
    assert log_evidence(np.array([5120, 4880]), np.full(2, 0.5), np.ones(2)) == pytest.approx(-1.499, abs=5e-4)


def test_unlike_shares_are_tested_by_the_likelihood_ratio():
    expected = stats.chi2_contingency([[30, 12], [70, 88]], correction=False, lambda_="log-likelihood").pvalue
    assert unlike_p_values(np.array([30.0, 12]), np.array([100.0, 100])) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("entered", "allocation", "expected"),
    [
        ([[5100, 4900]], EVEN, "pass"),
        ([[5175, 4825]], EVEN, "warn"),
        ([[5250, 4750]], EVEN, "fail"),
        ([[9000, 1000]], None, "pass"),
        ([[3350, 3300, 3350]], None, "pass"),
        ([[5000, 2500, 2500]], None, "pass"),
        ([[5400, 4600]], None, "warn"),
        ([[91_000, 9000]], None, "warn"),
        ([[9000, 1000]], "control:90,b:10", "pass"),
        ([[500, 500, 1]], EVEN, "fail"),
        ([[500, 500]], "control:1,b:1,c:1", "fail"),
    ],
)
def test_the_sample_ratio(entered, allocation, expected):
    assert status("sample_ratio", entered, allocation) == expected


def test_the_sample_ratio_is_tested_in_each_period():
    found = findings([[900, 100], [600, 400]], "control:90,b:10; from 2026-03-02 control:50,b:50")
    assert [found["sample_ratio", each].status for each in ("first period", "from 2026-03-02")] == ["pass", "fail"]


@pytest.mark.parametrize(
    ("splits", "declared", "cell"),
    [
        ([(9, 1, 0)] * 7 + [(1, 1, 0)] * 7, None, "control:90,b:10; from 2026-03-08 control:50,b:50"),
        ([(1, 1, 0)] * 6 + [(1, 1, 1)] * 8, None, "control:50,b:50; from 2026-03-07 control:33,b:33,c:33"),
        ([(2, 1, 1)] * 3 + [(1, 1, 0)] * 2, None, "control:50,b:25,c:25; from 2026-03-04 control:50,b:50"),
        (
            [(99, 1, 0)] * 3 + [(9, 1, 0)] * 4 + [(1, 1, 0)] * 6,
            "control:99,b:1; from 2026-03-04 control:90,b:10",
            "control:99,b:1; from 2026-03-04 control:90,b:10; from 2026-03-08 control:50,b:50",
        ),
        (
            [(1, 1, 0)] * 9 + [(9, 1, 0)] * 3 + [(1, 1, 0)] * 18,
            EVEN,
            "control:50,b:50; from 2026-03-10 control:90,b:10; from 2026-03-13 control:50,b:50",
        ),
    ],
)
def test_a_change_fails_and_the_cell_that_it_offers_passes(splits, declared, cell):
    random = np.random.default_rng(0)
    entered = [random.multinomial(2000, np.divide(split, sum(split))) for split in splits]
    change = findings(entered, declared)["allocation_change", "(all)"]
    assert (change.status, re.search("`(.*)`", change.message)[1]) == ("fail", cell)
    assert {each.status for each in findings(entered, cell).values()} == {"pass"}


def test_traffic_that_rises_and_falls_is_no_change():
    assert status("allocation_change", [[9, 1], [9000, 1000], [1, 0], [450, 50]]) == "pass"


@pytest.mark.parametrize(
    ("entered", "left", "expected"),
    [
        ([[5000, 5000]], [0, 0], "pass"),
        ([[5000, 5000]], [20, 0], "warn"),
        ([[5000, 5000]], [510, 490], "warn"),
        ([[9000, 1000]], [400, 0], "fail"),
        ([[500_000, 500_000]], [2000, 0], "fail"),
    ],
)
def test_units_in_two_arms_fail_only_if_they_leave_the_arms_unlike(entered, left, expected):
    assert status("multiple_exposures", entered, left=left) == expected


THIRDS = "control:1,b:1,c:1"


@pytest.mark.parametrize(
    ("name", "entered", "allocation", "left", "spoilt"),
    [
        ("sample_ratio", [[5000, 5000, 4000]], THIRDS, None, ("c",)),
        ("sample_ratio", [[4000, 5000, 5000]], THIRDS, None, ()),
        ("sample_ratio", [[4600, 4900, 5100]], THIRDS, None, ()),
        ("sample_ratio", [[500, 500, 1]], EVEN, None, ("c",)),
        ("allocation_change", [[500, 500, 500]] * 3 + [[750, 750, 0]] * 3, None, None, ("c",)),
        ("allocation_change", [[500, 500, 500]] * 3 + [[100, 700, 700]] * 3, None, None, ()),
        ("multiple_exposures", [[5000, 5000, 5000]], None, [0, 0, 2500], ("c",)),
        ("multiple_exposures", [[5000, 5000, 5000]], None, [500, 0, 0], ("b", "c")),
        ("multiple_exposures", [[5000, 5000]], None, [2250, 2250], ("b",)),
    ],
)
def test_a_failure_names_the_arms_that_it_spoils_and_none_means_all(name, entered, allocation, left, spoilt):
    finding = findings(entered, allocation, left=left)[name, "(all)"]
    assert (finding.status, finding.bias.arms) == ("fail", spoilt)


def test_a_missing_control():
    assert status("missing_control", [[5, 5]], arms=["old", "new"]) == "fail"
    assert status("missing_control", [[5, 5]], arms=["CONTROL", "new"]) == "pass"


@pytest.mark.parametrize(("ambiguous", "expected"), [(0, "warn"), (5, "warn"), (50, "fail")])
def test_rows_that_disagree(ambiguous, expected):
    assert status("conflicting_rows", [[5000, 5000]], changed_units=50, ambiguous_units=ambiguous) == expected


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, True),
        ({"warnings": {"end_date": "?"}}, True),
        ({"problems": {"alpha": "?"}}, False),
        ({"past_limit": "?"}, False),
    ],
)
def test_only_a_failure_makes_a_look_invalid(changes, expected):
    experiment = experiment_with(**changes)
    assert validity.is_valid(experiment, look_of(experiment, [[900, 100]])) == expected
