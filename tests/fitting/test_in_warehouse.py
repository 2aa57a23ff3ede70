"""Every kind of job gives the same result from SQL on DuckDB as from numpy."""

import json
from dataclasses import replace

import duckdb
import numpy as np
import pandas as pd
import pytest

from tightlift.errors import Unavailable
from tightlift.fitting import InMemory, InWarehouse, TrainedJob, TweedieJob, fit_all, in_warehouse
from tightlift.triggers import BothArmsJob, OneSidedJob, Weighting, bootstrap, trigger_one_sided

COVARIATES = ["x1", "x2", "rare", "constant", "twin"]
ARMS = ("a", "it's b")


class DuckDB:
    def __init__(self, most_aggregates=1000):
        self.connection = duckdb.connect(config={"threads": 1})
        self.most_aggregates = most_aggregates
        self.queries = []

    def query(self, sql):
        self.queries.append(sql)
        return self.connection.execute(sql).fetchall()

    def text(self, value):
        return "'" + value.replace("'", "''") + "'"

    def number(self, value):
        return f"{value:.17e}"

    def select_values(self, names, rows):
        values = ", ".join(f"({', '.join(row)})" for row in rows)
        return f"select * from (values {values}) v({', '.join(names)})"

    def load(self, sources, **options):
        self.connection.from_df(design_of(sources)).create("design")
        return InWarehouse(self, "design", **options)


def design_of(sources):
    frames = []
    for (experiment_id, look), source in sources.items():
        variant = np.select(list(source.members.values()), list(source.members), "")
        frames.append(pd.DataFrame(source.design).assign(experiment_id=experiment_id, look=look, variant=variant))
    return pd.concat(frames).assign(period=1)


def simulated(seed, clustered=False, size=1500):
    rng = np.random.default_rng(seed)
    cluster = rng.integers(400, size=size) if clustered else None
    variant = np.array([*ARMS, "c"])[cluster % 3 if clustered else rng.integers(3, size=size)]
    x1, x2 = rng.normal(size=(2, size))
    rare = (rng.random(size) < 0.03).astype(float)  # a level in which no one triggers or spends
    chance = 1 / (1 + np.exp(1 - x1))
    spend = rng.gamma(rng.poisson(np.exp(0.5 * x1)), 10.0) * (1 - rare)
    features = {
        "spend": spend,
        "visits": 1.0 + rng.poisson(2, size),
        "partial": np.where(x2 > -1, spend, np.nan),
        "triggered": (rng.random(size) < chance) * (1 - rare),
        "chance": chance,
        "x1": x1,
        "x2": 1e9 + x2,
        "rare": rare,
        "constant": np.full(size, 0.1),
        "twin": 2 * x1,
    }
    return InMemory(features, variant, cluster)


def every_job(source, experiment_id="e", look=1):
    units, some = (
        replace(source.units(COVARIATES, present), experiment_id=experiment_id, look=look)
        for present in ([], ["partial"])
    )
    weightings = [
        Weighting(),
        Weighting("propensity_score", trim=[0.7, 1.2]),
        Weighting("entropy_balance", balance_on=["visits"]),
        Weighting("column", probability="chance"),
    ]
    return [
        *(OneSidedJob(units, ["spend"], "triggered", *ARMS, weighting) for weighting in weightings),
        OneSidedJob(units, ["spend", "visits"], "triggered", *ARMS, residualise=False),
        OneSidedJob(some, ["partial"], "triggered", *ARMS),
        BothArmsJob(units, ["spend", "visits"], "triggered"),
        TweedieJob(units, "spend"),
        TweedieJob(some, "partial", power=1),
        TrainedJob(units, ["spend"], ["visits"], training_units=1000),
    ]


def numbers(content):
    if isinstance(content, dict):
        assert "note" not in content
        assert not content.get("failures")
        content = list(content.values())
    if isinstance(content, list):
        return [number for each in content for number in numbers(each)]
    return [] if isinstance(content, str) else [content]


def assert_same(texts, expected):
    for text, other in zip(texts, expected, strict=True):
        np.testing.assert_allclose(numbers(json.loads(text)), numbers(json.loads(other)), rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize(("clustered", "most_aggregates", "fence"), [(False, 1000, ""), (True, 6, "offset 0")])
def test_sql_agrees_with_numpy(clustered, most_aggregates, fence):
    source = simulated(0, clustered)
    jobs = every_job(source)
    warehouse = DuckDB(most_aggregates).load({("e", 1): source, ("e", 2): simulated(1)}, fence=fence)
    assert_same(fit_all(jobs, warehouse), fit_all(jobs, source))


def test_the_bootstrap_agrees_with_numpy(monkeypatch):
    monkeypatch.setattr(bootstrap, "REPLICATES", 12)
    monkeypatch.setattr(in_warehouse, "MOST_CHARACTERS", 3000)  # so that its replicates are split up
    source = simulated(0)
    units = replace(source.units(["x1", "x2"]), experiment_id="e")
    jobs = [OneSidedJob(units, ["spend"], "triggered", *ARMS, Weighting(trim=[0.5, 1.2]), variance="bootstrap")]
    assert_same(fit_all(jobs, DuckDB().load({("e", 0): source})), fit_all(jobs, source))


def test_more_problems_and_metrics_take_no_more_queries():
    sources = {(f"e{seed % 3}", seed // 3): simulated(seed, size=600) for seed in range(12)}
    jobs = {
        (experiment_id, look): [
            OneSidedJob(
                replace(source.units(["x1", "x2"]), experiment_id=experiment_id, look=look),
                [metric],
                "triggered",
                "a",
                treatment,
            )
            for metric in ("spend", "visits")
            for treatment in (ARMS[1], "c")
        ]
        for (experiment_id, look), source in sources.items()
    }
    engine = DuckDB()
    texts = fit_all([job for own in jobs.values() for job in own], engine.load(sources))
    assert_same(texts, [text for key, own in jobs.items() for text in fit_all(own, sources[key])])
    assert len(engine.queries) <= 9
    # The second Newton step has a row of parameters for each problem and treatment, not for each metric.
    assert engine.queries[1].count("'c'") == len(sources)


@pytest.mark.parametrize(
    "fault", ["delete from design where bucket = 7", "update design set z6 = null where bucket = 7"]
)
def test_rows_that_are_not_the_samples_give_a_note(fault):
    source, engine = simulated(0, size=3000), DuckDB()
    warehouse = engine.load({("", 0): source})
    engine.query(f"{fault} or bucket < 20")
    (text,) = fit_all([OneSidedJob(source.units(["x1"]), ["spend"], "triggered", *ARMS)], warehouse)
    with pytest.raises(Unavailable, match="lack a value"):
        trigger_one_sided(text)


def test_each_period_is_fitted_on_its_own_rows():
    sources, engine = [simulated(0), simulated(1)], DuckDB()
    warehouse = engine.load({("e", 1): sources[0], ("e", 2): sources[1]})
    engine.query("update design set period = look, look = 1")
    jobs = [
        [replace(job, units=replace(job.units, period=period)) for job in every_job(source)]
        for period, source in enumerate(sources, 1)
    ]
    expected = [text for own, source in zip(jobs, sources, strict=True) for text in fit_all(own, source)]
    assert_same(fit_all([*jobs[0], *jobs[1]], warehouse), expected)
