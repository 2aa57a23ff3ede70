"""The example queries find what the toy data was made to hold."""

import pytest

from tests.harness.engines import ROOT

QUERIES = sorted(path.stem for path in (ROOT / "examples/analyses").glob("*.sql"))


@pytest.fixture(scope="module")
def answers(built):
    compiled = built.dbt("compile", "--select", "resource_type:analysis", manifest=built.manifest)
    return {each.node.name: built.engine.read(each.node.compiled_code) for each in compiled}


@pytest.mark.parametrize("query", QUERIES)
def test_every_query_is_documented_and_finds_rows(answers, query):
    assert f"examples/analyses/{query}.sql" in (ROOT / "docs/guides/dashboards.md").read_text()
    assert len(answers[query]) > 0


def test_decisions(answers):
    assert list(answers["decisions"].decision) == ["no_winner", "continue", "invalid"]
    assert "refunds" in answers["decisions"].reason[0]


def test_scorecard(answers):
    rows = answers["scorecard"].set_index(["experiment_id", "metric"])
    assert rows.index.is_unique
    assert len(rows) == 3 * 5
    orders = rows.loc["free_shipping", "orders"]
    assert 0 < orders.lift_seq_low < 0.4 < orders.lift_seq_high
    assert rows.verdict["free_shipping", "refunds"] == "worse"
    assert set(rows.verdict["new_search"]) == {"inconclusive"}
    assert set(rows.verdict["signup_banner"]) == {"invalid"}


def test_lift_over_time(answers):
    rows = answers["lift_over_time"].query("experiment_id == 'free_shipping'")
    assert list(rows.as_of.dt.day) == [1, 2, 3, 4, 5, 6, 7]
    assert rows.lift.iloc[-1] == answers["scorecard"].lift.iloc[0]


def test_lift_by_segment(answers):
    rows = answers["lift_by_segment"].query("experiment_id == 'free_shipping'")
    assert dict(zip(rows.segment_value, rows.units, strict=True)) == {"DE": 1334, "FR": 1333, "US": 1333}


def test_checks_to_act_on(answers):
    rows = answers["checks_to_act_on"]
    assert (rows.experiment_id[0], rows.check_name[0], rows.status[0]) == (
        "signup_banner",
        "sample_ratio",
        "fail",
    )
    assert set(rows.status[1:]) <= {"warn"}


def test_variance_removed(answers):
    rows = answers["variance_removed"].query("metric == 'orders'")
    assert list(rows.method) == ["cuped", "ridge"]
    assert list(rows.experiments) == [2, 2]
    assert rows.variance_reduction.between(0.1, 0.6).all()


def test_days_to_go(answers):
    (row,) = answers["days_to_go"].itertuples()
    assert (row.experiment_id, row.target_lift) == ("new_search", 0.05)
    assert row.seq_units_needed > row.units
    assert row.seq_further_days > 0
