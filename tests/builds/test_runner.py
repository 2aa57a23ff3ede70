"""`tightlift build` on adapters that cannot run Python models."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from dbt.cli.main import dbtRunner

from tests.harness.invoking import BuildFailed
from tests.harness.project import raw
from tightlift.warehouse.base import Warehouse

pytestmark = pytest.mark.other_engines

SETTINGS = {"assignments": raw("units") | {"variant": "arm"}, "metrics": {"y": {"value": "y"}}}


@pytest.fixture(scope="module")
def project(new_project):
    project = new_project(SETTINGS, {"units": pd.DataFrame({"arm": ["control", "b"] * 5, "y": np.arange(10.0)})})
    project.write("models/downstream.sql", "select effect from {{ ref('tightlift__results') }} where is_headline")
    return project.build("--select", "+downstream")


def test_selectors_and_the_users_downstream_models_work(project):
    assert list(project.read("downstream").effect) == pytest.approx([1])
    assert "tightlift__summary" not in [each.node.name for each in project.outcome]


def test_plain_dbt_says_which_command_to_run(project):
    with project.configured():
        outcome = dbtRunner().invoke(["build", "--select", "int_tightlift__schedule", "--log-level", "none"])
    assert "Run `tightlift build` in place of `dbt build`" in outcome.result[0].message


def test_a_model_that_fails_leaves_its_table_as_it_was(project, monkeypatch):
    before = project.read("int_tightlift__schedule")
    monkeypatch.setattr(Warehouse, "table", lambda _, schema, rows: (schema, [("x",) * len(schema)]))
    with pytest.raises(BuildFailed):
        project.dbt("build", "--select", "int_tightlift__schedule")
    pd.testing.assert_frame_equal(project.read("int_tightlift__schedule"), before)


@pytest.mark.parametrize(
    ("arguments", "exit_code", "printed"),
    [
        (["--select", "int_tightlift__schedule"], 0, "Completed successfully"),
        (["--select", "broken"], 1, "Completed with 1 error"),
        (["--no-such-flag"], 2, "No such option"),
    ],
)
def test_the_command_keeps_dbts_log_and_exit_codes(project, arguments, exit_code, printed):
    if project.engine.name == "spark":
        pytest.skip("a second process cannot open this session's embedded metastore")
    project.write("models/broken.sql", "select no_such_column")
    with project.configured():
        command = [Path(sys.executable).with_name("tightlift"), "build", *arguments]
        done = subprocess.run(command, env=os.environ, capture_output=True, text=True, check=False)
    assert (done.returncode, printed in done.stdout + done.stderr) == (exit_code, True)
