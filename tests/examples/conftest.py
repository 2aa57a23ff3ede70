"""The example project, copied out of the repository and built once, by its Dagster job."""

import json
import os
import runpy
import shutil
import sys
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from threading import Thread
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
def chat():
    """A webhook on loopback, which keeps what is posted to it."""

    class Webhook(BaseHTTPRequestHandler):
        def do_POST(self):
            server.posts.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(200)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Webhook) as server:
        server.posts = []
        Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(scope="session")
def dagster_run(example, chat):
    import dagster

    to_the_chat = {"CHAT_WEBHOOK_URL": f"http://127.0.0.1:{chat.server_port}/", "no_proxy": "*"}
    with example.configured(), patch.dict(os.environ, to_the_chat):
        definitions = runpy.run_path(str(example.folder / "nightly.py"))["defs"]
        with dagster.DagsterInstance.ephemeral(settings={"telemetry": {"enabled": False}}) as instance:
            job = definitions.resolve_job_def("nightly_experiments")
            return job.execute_in_process(partition_key=example.as_of, instance=instance)


@pytest.fixture(scope="session")
def built(example, dagster_run):
    return example
