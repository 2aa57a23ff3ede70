"""Timing whole processes, so that start-up and memory are what a user would see."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from tests.harness.engines import ROOT, DuckDB
from tests.harness.project import UserProject

REPEATS = int(os.environ.get("REPEATS", "3"))
ON_UNIT_ROWS = (
    *("exposure_days", "census", "repeated_units", "units", "arrivals", "firsts", "totals", "unit_values"),
    *("profile", "levels", "streamed_sums", "sums"),
)


@dataclass(frozen=True)
class Timing:
    process: float
    models: float  # in all the package's models, with dbt's own work on each
    scans: float  # in those that read unit rows, from compiled SQL to finished table
    census: float
    gigabytes: float


@contextmanager
def fresh_project(memory_limit=None):
    with tempfile.TemporaryDirectory() as folder:
        project = UserProject(DuckDB(Path(folder)), Path(folder), {})
        settings = {"memory_limit": memory_limit} if memory_limit else {}
        output = {
            "type": "duckdb",
            "path": str(project.engine.path),
            "schema": project.schema,
            "settings": settings,
        }
        project.write("profiles.yml", json.dumps({"tightlift": {"outputs": {"default": output}}}))
        yield project


# A child's peak memory starts from its parent's, so a small process stands between.
LAUNCHER = """
import resource, subprocess, sys, time
started = time.perf_counter()
status = subprocess.call(sys.argv[1:])
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e6)
sys.exit(status)
"""


def _run(command, **options):
    """Its seconds, its peak memory in gigabytes and what it printed."""
    done = subprocess.run([sys.executable, "-c", LAUNCHER, *command], capture_output=True, text=True, **options)
    if done.returncode:
        raise RuntimeError(done.stdout + done.stderr)
    printed, _, measured = done.stdout.strip().rpartition("\n")
    return *map(float, measured.split()), printed


def build_once(project, *arguments, **changes):
    with project.configured(**changes):
        command = [
            Path(sys.executable).with_name("dbt"),
            "build",
            "--profiles-dir",
            project.folder,
            *arguments,
        ]
        seconds, gigabytes, _ = _run(command)
    results = json.loads((project.folder / "target/run_results.json").read_text())["results"]
    models = {each["unique_id"]: each["execution_time"] for each in results if each["unique_id"].startswith("model")}
    if os.environ.get("PROFILE"):
        print({name.rpartition("__")[2]: round(own, 2) for name, own in models.items()}, file=sys.stderr)
    scans = sum(own for name, own in models.items() if name.rpartition("__")[2] in ON_UNIT_ROWS)
    census = models.get("model.tightlift.int_tightlift__census", 0)
    return Timing(seconds, sum(models.values()), scans, census, gigabytes)


def build(project, *arguments, repeats=REPEATS, **changes):
    """Medians, after a parse that dbt would have cached."""
    with project.configured(**changes):
        _run([Path(sys.executable).with_name("dbt"), "parse", "--profiles-dir", project.folder, *arguments])
    runs = [vars(build_once(project, *arguments, **changes)) for _ in range(repeats)]
    return Timing(**{name: statistics.median(run[name] for run in runs) for name in runs[0]})


def peer(name, project, *arguments):
    """A function of benchmarks/peers.py, in its own process: median seconds, peak gigabytes and its answer."""
    command = [
        sys.executable,
        "-m",
        "benchmarks.peers",
        name,
        project.engine.path,
        project.schema,
        str(REPEATS),
    ]
    _, gigabytes, printed = _run([*command, *map(str, arguments)], cwd=ROOT)
    seconds, answer = json.loads(printed.splitlines()[-1])
    return seconds, gigabytes, answer
