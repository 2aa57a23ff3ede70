"""Each workload prints its rows. Name some to run only those; SCALE shrinks them, and PROFILE shows each model."""

import os
import shutil
import sys
from datetime import date, timedelta

import numpy as np

from benchmarks.data import FIRST_DAY, event_tables, unit_table
from benchmarks.timing import build, build_once, fresh_project, peer

SCALE = float(os.environ.get("SCALE", "1"))
CUPED = {"methods": ["difference", "cuped"]}


def show(what, ours, beside, theirs, at_most):
    ratio = ours / theirs
    met = "met" if ratio <= at_most else "missed"
    print(
        f"| {what} | {ours:.2f} s | {beside} | {theirs:.2f} s | {ratio:.2f} | {at_most:.2g}, {met} |",
        flush=True,
    )


def effects(project, method):
    results = project.read("tightlift__results", f"method = '{method}'").set_index("metric")
    return results.loc[list(project.settings["metrics"])]


def cuped():
    with fresh_project() as project:
        project.settings = unit_table(project, round(5e6 * SCALE), 20) | CUPED
        ours = build(project)
        (scan, _, _), (tea, _, answer) = peer("scan", project, 20), peer("tea_tasting", project, 20)
        np.testing.assert_allclose(effects(project, "cuped").effect, answer, rtol=1e-6)
    show("5 million units, 20 metrics, CUPED: to moments", ours.scans, "tea-tasting", tea, 0.5)
    show("The same", ours.scans, "one scan", scan, 2)
    show(f"The same: all models (whole process {ours.process:.1f} s)", ours.models, "tea-tasting", tea, 3)


def ridge():
    peaks = []
    for units in (5e5, 5e6):
        with fresh_project(memory_limit="1GB") as project:
            project.settings = unit_table(project, round(units * SCALE), 20)
            project.settings["assignments"]["unit"] = "id"
            ours = build(project)
            peaks.append(f"{ours.gigabytes:.1f}")
            if units == 5e6:
                seconds, gigabytes, answer = peer("scikit_learn", project, 20)
                found = effects(project, "ridge")
                assert (abs(found.effect - answer) < 0.01 * found.effect_se).all()
    what = f"The same data, ridge: all models (peak {peaks[1]} GB; {peaks[0]} GB at a tenth; engine limit 1 GB)"
    show(what, ours.models, f"scikit-learn (peak {gigabytes:.1f} GB)", seconds, 1 / 3)


def wide():
    with fresh_project() as project:
        project.settings = unit_table(project, round(1e6 * SCALE), 100, covariates=140)
        project.settings["assignments"]["unit"] = "id"
        ours = build(project)
        seconds, _, answer = peer("numpy_gram", project)
        own = project.read(
            "tightlift__moments", "feature = 'covariate:p0' and coalesce(other_feature, feature) = feature"
        )
        counts = project.read("tightlift__moments", "statistic = 'count'").set_index(["variant", "fold"]).value
        means = own[own.statistic == "mean"].set_index(["variant", "fold"]).value
        np.testing.assert_allclose(own[own.statistic == "comoment"].value.sum() + (counts * means**2).sum(), answer)
    what = f"1 million units, 140 covariates, 100 metrics: to moments (all models {ours.models:.1f} s)"
    show(what, ours.scans, "numpy X'X", seconds, 3)


def nightly():
    """The last night of 44 days and of 90, with the same traffic each day."""
    for days in map(int, os.environ.get("DAYS", "44 90").split()):
        scale = SCALE * days / 44
        with fresh_project() as project:
            project.settings = event_tables(project, 20, round(4e6 * scale), round(4e7 * scale), days)
            seconds, _, answer = peer("hand_written", project, days)
            back_fill = build_once(project, as_of=str(date.fromisoformat(FIRST_DAY) + timedelta(days - 2)))
            night = build_once(project, as_of=str(date.fromisoformat(FIRST_DAY) + timedelta(days - 1)))
            found = project.read(
                "tightlift__results", "experiment_id = 'e0' and metric = 'revenue' and method = 'difference'"
            )
            np.testing.assert_allclose(found.mean_control, answer)
        what = f"20 experiments, {4 * scale:.2g} million exposures, {40 * scale:.2g} million events: night {days}"
        show(f"{what} (census {night.census:.1f} s)", night.models, "one hand-written query", seconds, 0.6)
        show(f"The same: the back-fill (peak {back_fill.gigabytes:.1f} GB)", back_fill.models, "the same", seconds, 2.5)


def many():
    with fresh_project(memory_limit="2GB") as project:
        project.settings = event_tables(project, 200, 4000, 100_000, 60)
        project.settings["metrics"] = {
            f"m{n}": {"fact": "events", "value": "amount", "where": f"amount > {n / 2}"} for n in range(30)
        }
        ours = build_once(project, as_of="2026-04-29", idle_days=60)
        looks = project.read("int_tightlift__schedule").shape[0]
    what = f"200 experiments of 20 units, 30 metrics, {looks:,} looks in all"
    print(f"| {what} (peak {ours.gigabytes:.1f} GB; engine limit 2 GB) | {ours.models:.0f} s | | | | |")


def scaling():
    def seconds(units, metrics):
        with fresh_project(memory_limit="4GB") as project:
            project.settings = unit_table(project, round(units * SCALE), metrics) | CUPED
            return build(project).models

    base = seconds(1e6, 20)
    show("10 million units, 20 metrics, 4 GB", seconds(1e7, 20), "1 million units", base, 12)
    show("1 million units, 200 metrics, 4 GB", seconds(1e6, 200), "20 metrics", base, 12)


def smallest():
    with fresh_project() as project:
        project.settings = unit_table(project, 1000, 2)
        ours = build(project)
        shutil.rmtree(project.folder / "dbt_packages")
        project.write("packages.yml", "packages: []")
        project.write("models/one.sql", "select count(*) as units from {{ source('raw', 'units') }}")
        bare = build(project)
    show("The smallest setup, 1,000 rows: whole process", ours.process, "a one-model project", bare.process, 3)


WORKLOADS = {each.__name__: each for each in (cuped, ridge, wide, nightly, many, scaling, smallest)}

if __name__ == "__main__":
    print("| Workload | tightlift | Beside | Its time | Ratio | Target |\n|---|---|---|---|---|---|")
    for name in sys.argv[1:] or WORKLOADS:
        WORKLOADS[name]()
