"""`tightlift build` through the real adapter, against the same two nights on DuckDB."""

from dataclasses import dataclass

import pytest

from tests.cloud import shop
from tests.harness.comparing import assert_same_tables
from tests.harness.project import KEYS, Tables
from tightlift.catalogue.metric_types import METRIC_TYPES

NIGHTS = ("2026-03-08", "2026-03-09")
PUBLIC = [name for name in KEYS if name not in ("aa_tests", "decompositions")]


@dataclass
class Night:
    tables: Tables
    on_duckdb: Tables
    statements: list[str]


@pytest.fixture(scope="module")
def project(new_project):
    return new_project(shop.SETTINGS, {"plans": shop.PLANS})


@pytest.fixture(scope="module")
def nights(project, new_project, engine):
    twin, found = new_project(shop.SETTINGS, {"plans": shop.PLANS}, on_duckdb=True), []
    for day in NIGHTS:
        for each in (project, twin):
            each.load(**shop.by_the_morning_after(day))
        before = len(engine.statements)
        sent = project.build(as_of=day).engine.statements[before:]
        found.append(Night(project.tables(PUBLIC), twin.build(as_of=day).tables(PUBLIC), sent))
    return found


@pytest.mark.parametrize("night", range(len(NIGHTS)))
def test_the_same_tables_as_on_duckdb(nights, night):
    assert_same_tables(nights[night].tables, nights[night].on_duckdb)


def test_every_metric_type_has_an_estimate_across_the_ramp(nights):
    tables, metrics = nights[-1].tables, shop.SETTINGS["metrics"]
    assert {metric.get("type", "sum") for metric in metrics.values()} == set(METRIC_TYPES)
    assert set(tables.rows("results", shop.AWKWARD).dropna(subset="effect_se").metric) == set(metrics)
    assert {1, 2} <= set(tables["moments"].period)
    assert {shop.AWKWARD, "two\nlines"} <= set(tables["results"].segment_value)
