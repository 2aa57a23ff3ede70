"""One workload at two sizes, on Postgres and on Spark with separate executors. Run with `make bench-engines`."""

import os
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.data import event_tables
from benchmarks.timing import copied_to, fresh_project
from tests.harness.comparing import assert_same_tables
from tests.harness.engines import started

# Four days, so that the first build computes as many looks as a night does.
DAYS, AS_OF = 4, "2026-03-04"
SIZES = [(100_000, 1_000_000), (1_000_000, 10_000_000)]


def use_executor_processes():
    import pyspark

    os.environ.setdefault("SPARK_HOME", str(Path(pyspark.__file__).parent))
    os.environ.setdefault("SPARK_SCALA_VERSION", "2.13")
    os.environ["TIGHTLIFT_SPARK_MASTER"] = "local-cluster[2,1,3072]"


def timed_build(project):
    began = time.perf_counter()
    project.build(as_of=AS_OF)
    return time.perf_counter() - began


def measure(engine, folder, exposures, events):
    with fresh_project() as reference:
        reference.settings = event_tables(reference, 10, exposures, events, DAYS)
        on_duckdb = timed_build(reference)
        project = copied_to(engine, folder / str(events), reference)
        seconds = timed_build(project)
        assert_same_tables(project.tables(), reference.tables())
    rows = len(project.read("tightlift__moments"))
    print(
        f"| {engine.name} | {exposures:,} | {events:,} | {seconds:.0f} s | {on_duckdb:.0f} s | {rows:,} |", flush=True
    )


if __name__ == "__main__":
    print("| Engine | Exposures | Events | Build | On DuckDB | Rows of moments |\n|---|---|---|---|---|---|")
    for name in sys.argv[1:] or ["postgres", "spark"]:
        if name == "spark":
            use_executor_processes()
        with tempfile.TemporaryDirectory() as folder, started(name, Path(folder)) as engine:
            for size in SIZES:
                measure(engine, Path(folder), *size)
            if name == "spark":
                processes = engine.session.sparkContext._jsc.sc().getExecutorMemoryStatus().size()
                assert processes == 3, "the driver and two executors"
