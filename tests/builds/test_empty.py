"""With nothing to analyse, a build succeeds and leaves empty tables. The shipped tests check their types."""

import pandas as pd
import pytest

from tests.harness.invoking import BuildFailed
from tests.harness.project import KEYS, raw

pytestmark = pytest.mark.postgres

EXPOSURES = pd.DataFrame({"id": [1], "arm": ["control"], "seen": pd.to_datetime(["2026-03-01"]), "y": [1.0]})
SETTINGS = {
    "assignments": raw("exposures")
    | {"unit": "id", "variant": "arm", "timestamp": "seen", "dimensions": ["y"], "segments": ["y"]},
    "facts": {"events": raw("exposures") | {"timestamp": "seen"}},
    "metrics": {"y": {"fact": "events", "value": "y"}, "median": {"type": "quantile", "of": "y", "q": 0.5}},
}


def assert_empty_and_typed(project, but=()):
    passed = [each.node.name for each in project.outcome if each.status == "pass"]
    assert sum("columns_hold" in name for name in passed) == len(KEYS)
    assert {name for name, table in project.tables().items() if len(table)} == set(but)


@pytest.mark.engine
def test_no_vars_at_all(new_project):
    assert_empty_and_typed(new_project({}).build())


@pytest.mark.engine
def test_an_empty_assignments_table(new_project):
    assert_empty_and_typed(new_project(SETTINGS, {"exposures": EXPOSURES[:0]}).build())


def test_no_experiment_running_yet(new_project):
    project = new_project(SETTINGS, {"exposures": EXPOSURES}).build(as_of="2026-02-01")
    assert_empty_and_typed(project, but=["summary", "diagnostics", "planning"])
    assert project.tables().one("summary").status == "no results"


@pytest.mark.engine
def test_a_dry_run_keeps_the_history(new_project, engine):
    project = new_project(SETTINGS | {"as_of": "2026-03-02"}, {"exposures": EXPOSURES})
    before = project.build("--select", "+tightlift__moments").table("moments")
    assert len(before) > 0
    if engine.name == "duckdb":
        project.build("--empty")
    else:
        with pytest.raises(BuildFailed, match="--empty cannot run this package"):
            project.build("--empty")
    pd.testing.assert_frame_equal(project.table("moments"), before)
