"""Each workload prints its rows. Name some to run only those; SCALE shrinks them, and PROFILE shows each model."""

import os
import shutil
import sys

import numpy as np

from benchmarks.data import event_tables, unit_table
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
    with fresh_project() as project:
        project.settings = event_tables(project, 50, round(1e7 * SCALE), round(1e8 * SCALE), 30)
        seconds, _, answer = peer("hand_written", project, 30)
        back_fill = build_once(project, as_of="2026-03-30")
        night = build(project, as_of="2026-03-30")
        found = project.read(
            "tightlift__results", "experiment_id = 'e0' and metric = 'revenue' and method = 'difference'"
        )
        np.testing.assert_allclose(found.mean_control, answer)
    what = f"50 experiments, {10 * SCALE:g} million exposures, {100 * SCALE:g} million events: a night"
    show(what, night.models, "our 30-day back-fill (one run)", back_fill.models, 0.2)
    show("The same", night.models, "one hand-written query", seconds, 2)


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


WORKLOADS = {each.__name__: each for each in (cuped, ridge, wide, nightly, scaling, smallest)}

if __name__ == "__main__":
    print("| Workload | tightlift | Beside | Its time | Ratio | Target |\n|---|---|---|---|---|---|")
    for name in sys.argv[1:] or WORKLOADS:
        WORKLOADS[name]()
