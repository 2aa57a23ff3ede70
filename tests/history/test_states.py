from dataclasses import replace

import pytest

from tightlift.history.records import Record
from tightlift.history.states import Reason, Situation, reason_for

RECORD = Record("today's", {}, {}, settled=True, has_buckets=False)
OTHER = replace(RECORD, definition="another")
OLD = Situation(wanted=RECORD, stored=RECORD, days_old=4, late_days=3)


@pytest.mark.parametrize(
    ("changes", "reason", "state"),
    [
        ({}, Reason.FINAL, "stored"),
        ({"stored": None}, Reason.MISSING, "due"),
        ({"days_old": 3}, Reason.LATE_WINDOW, "due"),
        ({"days_old": 0, "late_days": 0}, Reason.LATE_WINDOW, "due"),
        ({"stored": replace(RECORD, settled=False)}, Reason.UNSETTLED, "due"),
        ({"stored": replace(RECORD, has_buckets=True)}, Reason.AA_TESTS, "due"),
        ({"stored": OTHER}, Reason.REDEFINED, "due"),
        ({"is_rebuilt": True}, Reason.REBUILD, "due"),
        ({"is_rebuilt": True, "has_expired": True}, Reason.REBUILD, "due"),
        ({"has_expired": True, "stored": OTHER}, Reason.EXPIRED, "frozen"),
        ({"has_expired": True, "days_old": 0}, Reason.EXPIRED, "frozen"),
        ({"days_old": -1}, Reason.FUTURE, "stored"),
        ({"days_old": -1, "is_rebuilt": True}, Reason.FUTURE, "stored"),
    ],
)
def test_the_reason_for_each_situation(changes, reason, state):
    assert reason_for(replace(OLD, **changes)) is reason
    assert reason.state == state


def test_a_later_look_of_another_definition_is_withheld():
    assert reason_for(replace(OLD, days_old=-1, stored=OTHER)) is None
