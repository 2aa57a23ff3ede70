"""`python -m tests.report.size` renders a very large report from synthetic rows, and prints its cost."""

import gzip
import random
import time
from dataclasses import replace

from tests.report.rows import TODAY, experiment, result, together
from tightlift.report.page import render
from tightlift.report.reading import STRETCHES

EXPERIMENTS, METRICS, SEGMENTS, DAYS = 50, 100, 4, 60


def is_fetched(look):
    nth = DAYS - (TODAY - look["as_of"]).days
    return look["is_primary"] or nth == 1 or nth * STRETCHES % DAYS < STRETCHES


def large_experiment(number):
    noise, rows = random.Random(number), []
    for metric in ["revenue", *(f"metric_{each}" for each in range(1, METRICS))]:
        for arm in "bc"[: 1 + number % 2]:
            names = {"metric": metric, "variant": arm, "metric_format": "usd"}
            rows.append(result(noise.gauss(0, 0.02), chance_to_win=0.6, shrunk_lift=0.01, **names))
            rows += [
                result(noise.gauss(0, 0.03), 0.08, segment="device", segment_value=f"value_{each}", **names)
                for each in range(SEGMENTS)
            ]
    tables = experiment(*rows, days=DAYS, experiment_id=f"test_{number}")
    return replace(tables, looks=list(filter(is_fetched, tables.looks)))


if __name__ == "__main__":
    tables = together(*map(large_experiment, range(EXPERIMENTS)))
    start = time.process_time()
    page = render(tables).encode()
    seconds = time.process_time() - start
    print(f"{seconds:.0f} s, {len(page) / 1e6:.1f} MB, {len(gzip.compress(page)) / 1e6:.1f} MB with gzip")
