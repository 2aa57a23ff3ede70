from dataclasses import replace

import pytest

from tests.harness.looks import experiment_with
from tightlift.analysis.decisions import Circumstances, Outcome, rule_on_arm
from tightlift.analysis.roles import group_of, role_of

RUNNING = Circumstances(has_roles=True, has_ended=False)
WON = Outcome(label="Revenue", role="goal", verdict="better", lift=0.031)
FLAT, LOST = replace(WON, verdict="inconclusive"), replace(WON, verdict="worse", lift=-0.031)
SAFE = Outcome(label="Refunds", role="guardrail", verdict="inconclusive", lift=0.004, margin=0.02, status="safe")
UNKNOWN, HARMED = replace(SAFE, status="unknown"), replace(SAFE, verdict="worse", status="harmed")
OTHER_WORSE = Outcome(label="Clicks", role="secondary", verdict="worse")
FIXED = {"is_fixed": True, "planned_end": "2026-03-15"}


@pytest.mark.parametrize(
    ("outcomes", "changes", "decision"),
    [
        ([WON, SAFE], {}, "ship"),
        ([WON, FLAT], {}, "ship"),
        ([WON, LOST], {}, "stop"),
        ([WON, SAFE, UNKNOWN], {}, "continue"),
        ([WON, UNKNOWN], {"has_ended": True}, "no_winner"),
        ([WON, replace(UNKNOWN, is_judged=False)], {}, "continue"),
        ([WON, replace(UNKNOWN, margin=None)], {}, "ship"),
        ([WON, replace(SAFE, verdict="worse")], {}, "ship"),
        ([WON, HARMED], {"has_ended": True}, "stop"),
        ([FLAT, replace(HARMED, margin=None)], {}, "stop"),
        ([FLAT, SAFE], {}, "continue"),
        ([replace(FLAT, is_judged=False)], {}, "continue"),
        ([replace(SAFE, verdict="better")], {}, "continue"),
        ([FLAT, replace(OTHER_WORSE, verdict="better")], {}, "continue"),
        ([WON, OTHER_WORSE], {}, "ship"),
        ([WON, OTHER_WORSE], {"has_roles": False}, "continue"),
        ([WON], {"unread_cells": ("goals",)}, "continue"),
        ([LOST], {"unread_cells": ("goals",)}, "stop"),
        ([WON], {"failed_checks": ("limits",)}, "invalid"),
        ([replace(WON, verdict="invalid")], {}, "invalid"),
        ([WON], FIXED, "continue"),
        ([LOST], FIXED, "stop"),
        ([WON], FIXED | {"has_ended": True}, "ship"),
        ([WON], {"is_fixed": True}, "ship"),
    ],
)
def test_the_first_decision_that_fits(outcomes, changes, decision):
    ruling = rule_on_arm(outcomes, replace(RUNNING, **changes))
    assert ruling.decision == decision
    assert ruling.reason.endswith(".")


def test_the_reason_names_labels_lifts_and_margins():
    assert rule_on_arm([WON, SAFE], RUNNING).reason == (
        "The goal Revenue (+3.1%) is better. The guardrail Refunds (+0.40%, margin 2%) is safe."
    )
    assert "and 495 more are worse" in rule_on_arm([WON, *[OTHER_WORSE] * 500], RUNNING).reason


@pytest.mark.parametrize(("changes", "is_warned"), [({"is_fixed": True}, True), (FIXED, False), ({}, False)])
def test_going_on_with_no_planned_end_is_not_free_under_fixed_inference(changes, is_warned):
    assert ("allows one look" in rule_on_arm([FLAT], replace(RUNNING, **changes)).reason) == is_warned


@pytest.mark.parametrize(
    ("declared", "roles", "groups"),
    [
        ({}, "goal secondary secondary secondary", 1),
        ({"goals": ("b", "c")}, "secondary goal goal secondary", 2),
        ({"guardrails": ("b", "c")}, "goal guardrail guardrail secondary", 4),
        ({"guardrails": ("y",)}, "guardrail secondary secondary secondary", 2),
    ],
)
def test_roles_and_the_groups_that_share_alpha(declared, roles, groups):
    experiment = experiment_with(**declared)
    assert [role_of(experiment, name) for name in "ybcd"] == roles.split()
    assert len({group_of(experiment, name) for name in "ybcd"}) == groups
