"""The example project, copied out of the repository and built once, by its Dagster job."""

import os
import runpy
import shutil
import sys
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import pytest

from tests.harness.engines import ROOT, DuckDB
from tests.harness.invoking import invoke


class Example:
    as_of = "2026-03-10"

    def __init__(self, folder):
        self.folder, self.engine = folder / "examples", DuckDB(folder)
        leftovers = shutil.ignore_patterns("target", "logs", "dbt_packages", "package-lock.yml", "*.duckdb")
        shutil.copytree(ROOT / "examples", self.folder, ignore=leftovers)
        # packages.yml looks for the package one folder up.
        for part in ("dbt_project.yml", "macros", "models", "python_models", "seeds", "tests"):
            (folder / part).symlink_to(ROOT / part)

    @contextmanager
    def configured(self, engine=None):
        environment = {
            "BOOKSHOP_DUCKDB": str((engine or self.engine).path),
            "DBT_PROJECT_DIR": str(self.folder),
            "DBT_PROFILES_DIR": str(self.folder),
            "DBT_SEND_ANONYMOUS_USAGE_STATS": "false",
            "DAGSTER_DISABLE_TELEMETRY": "1",
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        }
        start = Path.cwd()
        try:
            with patch.dict(os.environ, environment):
                yield
        finally:
            os.chdir(start)  # dbt deps moves into the project

    def dbt(self, *arguments, manifest=None, engine=None):
        same_day = ["--vars", f'{{"tightlift__as_of": "{self.as_of}"}}']
        with self.configured(engine):
            return invoke([*arguments, *same_day, "--log-level", "none"], manifest)


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    example = Example(tmp_path_factory.mktemp("example"))
    example.dbt("deps")
    example.manifest = example.dbt("parse")
    return example


@pytest.fixture(scope="session")
def dagster_run(example):
    import dagster

    with example.configured():
        definitions = runpy.run_path(str(example.folder / "nightly.py"))["defs"]
        with dagster.DagsterInstance.ephemeral(settings={"telemetry": {"enabled": False}}) as instance:
            job = definitions.resolve_job_def("nightly_experiments")
            return job.execute_in_process(partition_key=example.as_of, instance=instance)


@pytest.fixture(scope="session")
def built(example, dagster_run):
    return example
