import pytest

from tests.harness.nights import experiment_of, settings_with
from tightlift.analysis.roles import group_of, role_of

G, R, S = {"role": "goal"}, {"role": "guardrail"}, {"role": "secondary"}


@pytest.mark.parametrize(
    ("declared", "cells", "roles", "groups"),
    [
        (({}, {}, {}), {}, "goal secondary secondary", 1),
        (({}, {}, {}), {"goals": "b,c"}, "secondary goal goal", 2),
        (({}, {}, {}), {"guardrails": "a"}, "guardrail goal secondary", 3),
        ((R, S, {}), {}, "guardrail secondary goal", 3),
        ((G, R, {}), {"guardrails": "a"}, "guardrail secondary secondary", 2),
        ((G, {}, {}), {"metrics": "b,c"}, "secondary secondary secondary", 1),
        ((G, {}, {}), {"metrics": "b,c", "primary_metric": "c"}, "secondary secondary goal", 1),
        ((R, R, R), {"guardrails": "a"}, "guardrail secondary secondary", 2),
        ((G, R, {}), {"goals": "NONE"}, "secondary guardrail secondary", 2),
    ],
)
def test_roles_and_the_groups_that_share_alpha(declared, cells, roles, groups):
    experiment = experiment_of(settings_with(dict(zip("abc", declared, strict=True))), **cells)
    assert [role_of(experiment, name) for name in "abc"] == roles.split()
    assert len({group_of(experiment, name) for name in "abc"}) == groups


def test_a_metric_that_is_called_none_can_still_be_a_goal():
    assert experiment_of(settings_with({"a": {}, "none": {}}), goals="none").goals == ("none",)


@pytest.mark.parametrize("cells", [{"waive": "whatever Sam said"}, {"decided_on": "last week"}])
def test_free_text_under_a_new_columns_name_only_warns(cells):
    experiment = experiment_of(settings_with({"a": {}}), **cells)
    assert (list(experiment.warnings), experiment.problems, experiment.waived) == (list(cells), {}, ())
