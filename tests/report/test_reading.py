import duckdb
import pandas as pd
import pytest

from tests.report.rows import check, experiment, plan, result
from tightlift.errors import TightliftError
from tightlift.report.page import render
from tightlift.report.reading import read_tables

AWKWARD = "it's {a} \\ test"


@pytest.fixture(scope="module")
def select():
    results = [
        result(),
        result(method="difference", is_headline=False),
        result(metric="orders"),
        result(metric="orders", method="cupac", is_headline=False),
        result(segment="device", segment_value="phone"),
        result(metric="orders", segment="device", segment_value="phone"),
        result(experiment_id=AWKWARD),
        result(experiment_id="broken", verdict="invalid"),
    ]
    parts = [
        experiment(result()),
        experiment(result(), experiment_id=AWKWARD),
        experiment(result(), experiment_id="broken", checks=[check("fail")]),
        experiment(experiment_id="next"),
    ]
    tables = {
        "tightlift__summary": [part.summary[0] for part in parts],
        "tightlift__diagnostics": [part.checks[0] for part in parts],
        "tightlift__results": results,
        "tightlift__results_daily": results,
        "tightlift__planning": [plan(experiment_id=key, note=None) for key in ("checkout", "next", "(recent)")],
    }
    with duckdb.connect() as connection:
        for name, rows in tables.items():
            connection.register(name, pd.DataFrame(rows))

        def run(sql):
            cursor = connection.execute(sql.format_map({name: name for name in tables}))
            names = [column[0] for column in cursor.description]
            return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]

        yield run


def cells(rows, *names):
    return sorted(tuple(row[name] for name in names) for row in rows)


def test_only_rows_that_are_shown_are_fetched(select):
    tables = read_tables(select, ["checkout", "broken"])
    assert cells(tables.headlines, "metric", "segment") == [
        ("orders", "(all)"),
        ("revenue", "(all)"),
        ("revenue", "device"),
    ]
    assert cells(tables.looks, "experiment_id") == [("checkout",)]
    assert cells(tables.checks, "experiment_id") == [("broken",), ("checkout",)]
    assert not tables.plans


def test_each_method_is_fetched_once_with_its_plan(select):
    assert cells(read_tables(select, ["checkout"]).methods, "method", "metric", "further_days") == [
        ("cupac", "orders", None),
        ("difference", "revenue", None),
        ("ridge", "revenue", 11),
    ]


def test_what_is_fetched_is_all_that_the_page_needs(select):
    tables = read_tables(select)
    assert cells(tables.plans, "experiment_id") == [("(recent)",), ("next",)]
    assert render(tables).count('class="card experiment') == 4


def test_an_experiment_is_found_whatever_its_case_or_punctuation(select):
    assert cells(read_tables(select, [AWKWARD.upper()]).headlines, "experiment_id") == [(AWKWARD,)]


def test_an_unknown_experiment_lists_the_known_ones(select):
    with pytest.raises(TightliftError, match=r"no experiment 'chekout'.*'checkout'"):
        read_tables(select, ["chekout"])
