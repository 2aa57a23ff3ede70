from dataclasses import replace

import pytest

from tightlift.history.states import Reason, Situation, reason_for

OLD = Situation(days_old=4, late_days=3)


@pytest.mark.parametrize(
    ("changes", "reason", "state"),
    [
        ({}, Reason.FINAL, "stored"),
        ({"can_be_redone": False}, Reason.FINAL, "stored"),
        ({"is_stored": False}, Reason.MISSING, "due"),
        ({"days_old": 3}, Reason.LATE_WINDOW, "due"),
        ({"days_old": 0, "late_days": 0}, Reason.LATE_WINDOW, "due"),
        ({"was_settled": False}, Reason.UNSETTLED, "due"),
        ({"aa_tests_moved": True}, Reason.AA_TESTS, "due"),
        ({"is_redefined": True}, Reason.REDEFINED, "due"),
        ({"is_read_otherwise": True}, Reason.READ_OTHERWISE, "due"),
        ({"source_changed": True}, Reason.SOURCE_CHANGED, "due"),
        ({"lacks_metrics": True}, Reason.NEW_METRIC, "due"),
        ({"lacks_metrics": True, "can_be_redone": False}, Reason.NEW_METRIC, "due"),
        ({"is_rebuilt": True}, Reason.REBUILD, "due"),
        ({"is_rebuilt": True, "can_be_redone": False}, Reason.REBUILD, "due"),
        ({"can_be_redone": False, "is_redefined": True}, Reason.EXPIRED, "frozen"),
        ({"can_be_redone": False, "source_changed": True}, Reason.EXPIRED, "frozen"),
        ({"can_be_redone": False, "days_old": 0}, Reason.FINAL, "stored"),
        ({"is_refreshed": True}, Reason.FULL_REFRESH, "due"),
        ({"is_refreshed": True, "can_be_redone": False}, Reason.FINAL, "stored"),
        ({"can_be_extended": False, "lacks_metrics": True}, Reason.EXPIRED, "frozen"),
        ({"days_old": -1}, Reason.FUTURE, "stored"),
        ({"days_old": -1, "is_rebuilt": True}, Reason.FUTURE, "stored"),
    ],
)
def test_the_reason_for_each_situation(changes, reason, state):
    assert reason_for(replace(OLD, **changes)) is reason
    assert reason.state == state


def test_a_later_look_of_another_definition_is_withheld():
    assert reason_for(replace(OLD, days_old=-1, is_redefined=True)) is None
