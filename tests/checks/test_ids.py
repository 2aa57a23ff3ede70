import pytest

from tests.harness.looks import ALL, FIRST_DAY, blocks_of
from tightlift.checks.ids import link_balance
from tightlift.history.look import Look


@pytest.mark.parametrize(("linked", "status"), [(1030, "pass"), (1200, "warn")])
def test_a_treatment_that_changes_who_logs_in_is_noticed(linked, status):
    rows = [(*ALL, 0, "(all)", 0, "linked_ids", "user", None, 2000, None)]
    for arm, own in (("control", 1000), ("b", linked)):
        rows += [
            (*ALL, 1, arm, 0, "count", None, None, 5000, None),
            (*ALL, 1, arm, 0, "linked_units", "user", None, own, None),
        ]
    (finding,) = link_balance(Look("e", FIRST_DAY, blocks_of(rows)))
    assert (finding.status, finding.subject) == (status, "user")
    assert "20.0% of 'control'" in finding.message
