"""Random nights through dbt end equal to one build on the full data. SEEDS=20 plays more of them.

The sources begin to expire only after the mishaps, so no warning excuses a difference. tests/history plays the other
orders.
"""

import os
from contextlib import nullcontext
from unittest.mock import patch

import numpy as np
import pytest

from tests.harness.comparing import assert_same_tables
from tests.harness.invoking import BuildFailed
from tests.harness.shop import (
    DAY,
    EXPERIMENTS,
    METRICS,
    SETTINGS,
    TIMES,
    as_of,
    between,
    end_of,
    results_of,
    whole_shop,
)

pytestmark = pytest.mark.long

MISHAPS = ("late rows", "correction", "half load", "edited metric", "failed run")
STOPS = ("int_tightlift__units", "tightlift__moments", "int_tightlift__kept_firsts", "int_tightlift__kept_units")
WARNINGS = ("source_changed", "expired_source")
LAST_DAY = 20


def play(project, random):
    """Each mishap has a night, in a random order and with days skipped between. Returns the truth at the end."""
    truth, metrics, retention = whole_shop(random.integers(1000)), dict(METRICS), 99
    truth["orders"].loc[::25, "amount"] = np.nan
    for day, mishap in zip(range(4, 17, 2), [*random.permutation(MISHAPS), "none", "expiry"], strict=True):
        name, failing = random.choice(list(TIMES)), None
        touched = end_of(int(random.integers(max(day - retention, 0), day)))
        if mishap == "correction":
            orders = truth["orders"]
            is_wrong = orders.ordered.between(touched, touched + DAY)
            truth["orders"] = orders.assign(amount=orders.amount.where(~is_wrong, orders.amount + 7))
        elif mishap == "edited metric":
            metrics["revenue"] = {"fact": "orders", "value_sql": "amount / 2"}
        elif mishap == "expiry":
            retention = int(random.integers(9, 13))
        elif mishap == "failed run":
            failing = {str(random.choice(STOPS)): {"+post-hook": "select no_such_column"}}
        tables = between(truth, day, day - retention)
        if mishap == "late rows":
            tables[name] = tables[name][
                ~(tables[name][TIMES[name]].between(touched, touched + DAY) & (tables[name].id % 4 == 0))
            ]
        elif mishap == "half load":
            tables[name] = tables[name].sample(frac=random.uniform(0.2, 0.8), random_state=random)
        print(f"{as_of(day)}: {mishap}, {name}, {touched:%d %b}, {retention} days kept, {failing}")
        project.load(**tables)
        project.config = _failing_at(failing) if failing else {}
        with pytest.raises(BuildFailed, match="no_such_column") if failing else nullcontext():
            project.build(as_of=as_of(day), metrics=metrics)
    project.config = {}
    project.load(**between(truth, LAST_DAY, LAST_DAY - retention))
    project.build(as_of=as_of(LAST_DAY), metrics=metrics)
    return between(truth, LAST_DAY), metrics


def _failing_at(model):
    return {"models": {"tightlift": {"marts": model, "intermediate": {"units": model, "kept": model}}}}


@pytest.mark.parametrize("seed", range(int(os.environ.get("FIRST_SEED", 0)), int(os.environ.get("SEEDS", 2))))
def test_random_nights_equal_one_build(new_project, seed):
    project = new_project(SETTINGS, {"experiments": EXPERIMENTS})
    # With an even seed, the nights are dealt into batches as those of large sources are.
    with nullcontext() if seed % 2 else patch("tightlift.history.batches.ROWS_PER_STRETCH", 0):
        truth, metrics = play(project, np.random.default_rng(seed))
    played = project.tables(["results_daily", "diagnostics"])
    at_once = new_project(SETTINGS, truth | {"experiments": EXPERIMENTS}, on_duckdb=True)
    expected = at_once.build(as_of=as_of(LAST_DAY), metrics=metrics).tables(list(played))

    assert set(played["diagnostics"].query("check_name in @WARNINGS").status) == {"pass"}
    for experiment in EXPERIMENTS.experiment_id:
        assert_same_tables(*(results_of(each, f"experiment_id == '{experiment}'") for each in (played, expected)))
        nulls = [each.rows("diagnostics", experiment, check_name="null_values") for each in (played, expected)]
        assert list(nulls[0].message) == list(nulls[1].message)
