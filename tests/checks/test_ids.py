from dataclasses import replace
from types import SimpleNamespace

import pytest

from tests.harness.looks import ALL, FIRST_DAY, blocks_of, experiment_with
from tightlift.checks.finding import Bias
from tightlift.checks.ids import days_without_links, ids_in_two_arms, link_balance, unreachable_metrics
from tightlift.config.sources import Route
from tightlift.history.look import Look

ROUTES = {"orders": Route(None, {"user": "user_id"}, True), "views": Route("cookie", {}, False)}
SETTINGS = SimpleNamespace(used_facts=tuple(ROUTES), route_of=ROUTES.get)


def tally(statistic, feature, value, other_feature=None):
    return (*ALL, 0, "(all)", 0, statistic, feature, other_feature, value, None)


@pytest.mark.parametrize(
    ("linked", "status", "bias"),
    [(1030, "pass", None), (1200, "warn", Bias(facts=("orders",), can_fake_harm=True, can_hide_harm=True))],
)
def test_a_treatment_that_changes_who_logs_in_is_noticed(linked, status, bias):
    rows = [tally("linked_ids", "user", 2000)]
    for arm, own in (("control", 1000), ("b", linked)):
        rows += [
            (*ALL, 1, arm, 0, "count", None, None, 5000, None),
            (*ALL, 1, arm, 0, "linked_units", "user", None, own, None),
        ]
    (finding,) = link_balance(SETTINGS, Look("e", FIRST_DAY, blocks_of(rows)))
    assert (finding.status, finding.subject, finding.bias) == (status, "user", bias)
    assert "20.0% of 'control'" in finding.message


def test_people_in_two_arms_bias_the_linked_facts_but_fake_no_harm():
    rows = [tally("linked_ids", "user", 2000), tally("ids_in_two_arms", "user", 200)]
    (finding,) = ids_in_two_arms(SETTINGS, Look("e", FIRST_DAY, blocks_of(rows)))
    assert finding.bias == Bias(facts=("orders",), can_hide_harm=True)


def test_only_an_unreachable_metric_with_a_role_biases_the_decision():
    experiment = replace(experiment_with(), left_out={"guard": "why", "other": "why"}, missed_roles=("guard",))
    assert [finding.bias for finding in unreachable_metrics(experiment)] == [Bias(), None]


@pytest.mark.parametrize(
    ("linked", "gap"),
    [
        ([50, 50, 50, 50, 50, 50], []),
        ([50, 50, 50, 50, 0, 0], [4, 5]),
        ([50, 50, 0, 50, 50, 50], [2]),
        ([1, 0, 0, 0, 0, 0], []),  # Links are rare.
        ([900, 90, 9, 2, 1, 0], []),  # The regulars came first.
        ([0, 0, 0, 0, 0, 0], []),
    ],
)
def test_days_whose_links_are_missing_are_told_from_chance(linked, gap):
    rows = [tally("arrivals", str(day), 1000) for day in range(len(linked))]
    rows += [tally("linked_on_entry", "user", units, str(day)) for day, units in enumerate(linked) if units]
    assert days_without_links(Look("e", FIRST_DAY, blocks_of(rows)), "user") == gap
