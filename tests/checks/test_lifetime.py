"""Sources that lag, keys that are used again, and rollouts, from counts by day."""

from types import SimpleNamespace

import numpy as np
import pytest

from tests.harness.looks import FIRST_DAY, experiment_with
from tightlift.checks.freshness import stale_source
from tightlift.checks.lifetime import relaunch
from tightlift.config.clock import DAY
from tightlift.config.experiments import Rollout
from tightlift.project.rollouts import find_rollout

WEEKDAYS = [500] * 5 + [0, 0]


def freshness(rows):
    (finding,) = stale_source("orders", "orders", dict(enumerate(rows, FIRST_DAY)), FIRST_DAY + len(rows) - 1)
    return finding.status


@pytest.mark.parametrize(
    ("rows", "status"),
    [
        ([500] * 14, "pass"),
        ([500] * 13 + [0], "warn"),
        ([500] * 13 + [40], "warn"),
        ([500, 500, 500, 500, 500, 150, 110] * 2, "pass"),
        (WEEKDAYS * 3, "pass"),
        ([*WEEKDAYS * 3, 0], "warn"),
        ([1, 0, 2, 0, 0, 1, 1, 0, 3, 0, 0, 0], "pass"),
        ([3, 2, 4, 3, 2, 5, 3, 0], "pass"),
        ([3, 2, 4, 3, 2, 5, 3, 0, 0, 0], "warn"),
    ],
)
def test_a_source_is_stale_only_if_its_gap_is_unusual_for_it(rows, status):
    assert freshness(rows) == status


@pytest.mark.parametrize("daily_rate", [0.2, 1, 3, 6, 10])
def test_a_sparse_source_seldom_warns_by_chance(daily_rate):
    tables = np.random.default_rng(0).poisson(daily_rate, (1000, 40))
    assert np.mean([freshness(rows.tolist()) == "warn" for rows in tables if rows.any()]) < 0.01


@pytest.mark.parametrize(
    ("entries", "resumed"),
    [
        ([100] * 7 + [0] * 60 + [100] * 7, 67),
        ([100] * 7 + [0] * 6 + [100] * 7, None),
        ([3] + [0] * 30 + [100] * 7, None),
        ([100] * 7 + [0] * 30 + [2], None),
        ([1] + [0] * 15 + [1] + [0] * 15 + [1], None),
    ],
)
def test_a_second_launch_is_told_from_testers_and_stragglers(entries, resumed):
    assert [finding.bias.from_day for finding in relaunch(dict(enumerate(entries)))] == ([resumed] if resumed else [])


def rollout(table, allocation=None, last_hour=24, is_clustered=False, known=None, first=0):
    """`table` has each day's exposures of control and b. On the last day, control's end at `last_hour`."""
    last = len(table) - 1
    rows = [
        SimpleNamespace(
            variant=arm,
            exposed_day=FIRST_DAY + day,
            usable=count,
            last_at=(FIRST_DAY + day) * DAY + DAY * (last_hour if (arm, day) == ("control", last) else 24) // 24 - 1,
        )
        for day, counts in enumerate(table)
        for arm, count in zip(["control", "b"], counts, strict=True)
        if count and day >= first
    ]
    found = find_rollout(experiment_with(allocation), rows, FIRST_DAY + last, is_clustered, known)
    return found and (found.day - FIRST_DAY, found.arm)


EVEN, ALL_B = [(500, 500)], [(0, 1000)]


@pytest.mark.parametrize(
    ("table", "changes", "expected"),
    [
        (EVEN * 14, {}, None),
        (EVEN * 7 + ALL_B * 3, {}, (7, "b")),
        (EVEN * 7 + [(3, 1000)] * 3, {}, (7, "b")),
        (EVEN * 7 + [(1000, 0)], {}, (7, "control")),
        (EVEN * 7 + [(250, 750)] + ALL_B * 3, {}, (7, "b")),
        (EVEN * 7 + [(250, 750)], {"last_hour": 12}, (7, "b")),
        (EVEN * 7 + ALL_B * 3, {"allocation": "control:1,b:1; from 2026-03-08 b:1"}, (7, "b")),
        (EVEN * 7 + [(100, 900)] * 3, {}, None),
        (EVEN * 7 + [(5, 995)] * 3, {"allocation": "control:1,b:1; from 2026-03-08 control:5,b:995"}, None),
        ([(995, 5)] * 7 + [(1000, 0)], {}, None),
        (EVEN * 7 + [(0, 30)], {}, None),
        (EVEN * 7 + ALL_B * 2 + EVEN, {}, None),
        ([(1000, 0), (0, 1000)] * 5, {"is_clustered": True}, None),
        (EVEN * 7 + [(400, 600)], {"last_hour": 20, "is_clustered": True}, None),
        (EVEN * 7 + ALL_B * 9, {"first": 10, "known": Rollout(FIRST_DAY + 7, "b")}, (7, "b")),
        (EVEN * 7 + ALL_B * 8 + EVEN, {"first": 10, "known": Rollout(FIRST_DAY + 7, "b")}, None),
    ],
)
def test_a_rollout_is_told_from_a_ramp_a_lull_and_a_switchback(table, changes, expected):
    assert rollout(table, **changes) == expected


@pytest.mark.parametrize(("daily", "share"), [(5, 0.5), (30, 0.5), (100, 0.05), (2000, 0.01)])
def test_a_sound_experiment_is_never_taken_for_a_rollout(daily, share):
    tables = np.random.default_rng(0).poisson([daily * (1 - share), daily * share], (300, 12, 2))
    assert not any(rollout(table.tolist()) for table in tables)
