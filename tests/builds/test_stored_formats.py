"""History as each release stored it must open whole. Never regenerate a fixture: add one for each new format."""

import copy
import json
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet
import pytest

from tests.builds.stored_formats import format_1
from tests.harness.project import KEYS, raw
from tightlift.config.experiments import read_experiment
from tightlift.config.settings import Settings
from tightlift.history.definitions import experiment_digest, metric_digests, project_digest
from tightlift.tables import estimates

FIXTURES = Path(__file__).parent / "stored_formats"
SETTINGS = {
    "as_of": "2026-03-01",
    "assignments": raw("units") | {"unit": "id", "variant": "arm", "timestamp": "seen", "covariates": ["x"]},
    "metrics": {"y": {"value": "y"}, "median": {"type": "quantile", "of": "y", "q": 0.5}},
    "triggers": {"joined": {"column": "joined", "observed": "treatment"}},
}
NO_UNITS = pa.schema(
    {"id": pa.int64(), "arm": pa.string(), "seen": pa.timestamp("us"), "joined": pa.bool_()}
    | dict.fromkeys(["x", "y"], pa.float64())
).empty_table()


def test_format_1_opens_with_its_sources_gone(new_project):
    options = pyarrow.csv.ConvertOptions(strings_can_be_null=True)
    moments = pyarrow.csv.read_csv(FIXTURES / "format_1_moments.csv", convert_options=options)
    results = new_project(SETTINGS, {"units": NO_UNITS, "tightlift__moments": moments}).build().tables(["results"])
    for want in pd.read_csv(FIXTURES / "format_1_results.csv").itertuples():
        got = results.result("units", want.metric, want.method)
        assert (got.effect, got.effect_se) == pytest.approx((want.effect, want.effect_se), rel=1e-9)


@pytest.mark.parametrize("name", format_1.PROJECTS)
def test_the_digests_are_those_that_the_release_stored(upgraded, name):
    project = copy.copy(upgraded.project)
    project.settings = format_1.PROJECTS[name]
    project.write("models/stg_tightlift__history.sql", "select 1 as arm")
    settings = Settings.from_json(
        project.build("--select", "stg_tightlift__settings").read("stg_tightlift__settings").settings[0]
    )
    experiments = [read_experiment(settings, row["experiment_id"], [row]) for row in format_1.EXPERIMENT_ROWS]
    assert json.loads((FIXTURES / "format_1_digests.json").read_text())[name] == {
        "metrics": metric_digests(settings),
        "experiments": {each.id: experiment_digest(settings, project_digest(settings), each) for each in experiments},
    }


@pytest.fixture(scope="module")
def upgraded(new_project):
    """The release's history of every kind of metric, fact, trigger and fit, built on by today's code."""
    history = pyarrow.parquet.read_table(FIXTURES / "format_1_history.parquet")
    project = new_project(format_1.EVENTS, format_1.sources() | {"tightlift__moments": history}).build()
    return SimpleNamespace(project=project, schedule=project.read("int_tightlift__schedule"), tables=project.tables())


def test_no_look_of_the_release_is_computed_again(upgraded):
    assert list(upgraded.schedule.reason) == ["nothing that it depends on has changed"] * 6


def test_the_estimates_are_the_releases(upgraded):
    released = pd.read_parquet(FIXTURES / "format_1_daily.parquet").astype({"as_of": str})
    both = released.merge(upgraded.tables["results_daily"], on=KEYS["results_daily"], suffixes=("", "_now"))
    assert len(both) == len(released) == len(upgraded.tables["results_daily"])
    # A tuned method may now share its slopes between the arms, and then says so.
    both = both[~both.note_now.str.contains("share their slopes|Not adjusted", na=False)]
    assert len(both) > 0.8 * len(released)
    for column in ("effect", "effect_se", "lift", "lift_se"):
        assert list(both[f"{column}_now"]) == pytest.approx(list(both[column]), rel=1e-6, nan_ok=True)


def test_a_ramp_in_the_releases_history_is_found_from_its_stored_counts(upgraded):
    assert (
        "control:90,b:10; from 2026-03-02" in upgraded.tables.check("ramp", "allocation_change", status="fail").message
    )
    assert list(upgraded.tables["summary"].failed_checks) == [0, 0, 1]


def test_kept_estimates_are_made_again_when_the_estimators_change(upgraded, monkeypatch):
    def estimated():
        project = upgraded.project.build("--select", "stg_tightlift__settings", "int_tightlift__estimates")
        return set(project.read("int_tightlift__estimates", "metric is not null").experiment_id)

    assert estimated() == set()
    monkeypatch.setattr(estimates, "revision", lambda: "another")
    assert estimated() == {"everything", "opt_in", "ramp"}
