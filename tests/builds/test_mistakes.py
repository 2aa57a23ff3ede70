"""A mistake in the vars stops dbt, naming the key and the nearest valid one."""

import copy
import json
import re
import sys

import pandas as pd
import pytest

from tests.harness.invoking import BuildFailed
from tests.harness.project import raw

SETTINGS = {
    "assignments": raw("units") | {"unit": "id", "variant": "arm", "timestamp": "seen"},
    "facts": {"orders": raw("units") | {"timestamp": "seen"}},
    "metrics": {"revenue": {"fact": "orders", "value": "amount"}},
}
UNITS = pd.DataFrame({"id": [1], "arm": ["control"], "seen": pd.to_datetime(["2026-03-01"]), "amount": [1.0]})
UNITS = UNITS.assign(**{"typed": "1,084.26", "tax;cost": "1;2"})

MISTAKES = [
    ("assignments.varient", "arm", "assignments.varient is not a known key. Did you mean 'variant'?"),
    ("assignments.variant", None, "assignments.variant is required"),
    ("assignments.model", "also", "assignments needs either `model: name` or `source"),
    ("assignments.covariates", [f"c{n}" for n in range(501)], "501 covariates, past the limit of 500"),
    (
        "metrics.revenue.fact",
        "order",
        "metrics.revenue.fact is 'order', which is no known fact. Did you mean 'orders'?",
    ),
    ("metrics.revenue.type", "summ", "Did you mean 'sum'?"),
    (
        "metrics.revenue.type",
        "mean",
        "no known type. The types are sum, count, count_distinct, conversion, retention, funnel, ratio, quantile. "
        "`sum` gives the mean per unit",
    ),
    (
        "metrics.revenue.cap",
        {"percentile": 99},
        "metrics.revenue.cap.percentile must be a number above 0 and below 1",
    ),
    (
        "metrics.revenue.window",
        {"start_day": 3, "end_day": 2},
        "metrics.revenue.window.end_day must be a number above 3",
    ),
    ("metrics.revenue.q", 0.5, "metrics.revenue.q does not apply to type sum"),
    ("metrics.aov", {"type": "ratio", "numerator": "revenue"}, "metrics.aov.denominator is required"),
    ("metrics", {f"m{n}": {"value": "y"} for n in range(501)}, "501 metrics, past the limit of 500"),
    ("methods", ["rigde"], "Did you mean 'ridge'?"),
    ("methods", ["cupac"], "methods names cupac, which needs a metric with a prediction"),
    ("method", ["ridge"], "method is not a known var. Did you mean 'tightlift__methods'?"),
    ("alpha", 5, "alpha must be a number above 0 and at most 0.5"),
    ("timezone", "New York", "timezone is 'New York', which is no known time zone. Give UTC, or a name from the IANA"),
    ("facts.orders.timezone", "Europe/Pariss", "Did you mean 'Europe/Paris'?"),
    ("facts.orders.ids", {"usr": "id"}, "names the id type 'usr', which nothing else has. The id types are unit."),
    ("identities", [raw("units") | {"ids": {"unit": "id"}}], "identities[0].ids must give the column of two id types"),
    ("as_of", "2026-02-30", "as_of must be a date"),
    ("triggers", {"t": {"column": "c", "observed": "control"}}, "triggers.t.observed is 'control'"),
]


@pytest.fixture(scope="module")
def project(new_project):
    project = new_project(SETTINGS, {"units": UNITS})
    project.manifest = project.dbt("parse")
    return project


def log_of(project):
    return (project.folder / "logs/dbt.log").read_text()


def changed(path, value):
    settings = holder = copy.deepcopy(SETTINGS)
    *parents, last = path.split(".")
    for parent in parents:
        holder = holder[parent]
    holder[last] = value
    return settings


@pytest.mark.parametrize(("path", "value", "message"), MISTAKES, ids=[path for path, *_ in MISTAKES])
def test_a_mistaken_key(project, path, value, message):
    variables = {f"tightlift__{name}": own for name, own in changed(path, value).items()}
    with pytest.raises(BuildFailed, match=re.escape(message)):
        project.dbt("run-operation", "tightlift.settings", "--vars", json.dumps(variables), manifest=project.manifest)


def test_a_mistake_stops_dbt_before_it_runs_anything(project):
    with pytest.raises(BuildFailed, match=r"(?s)Compilation Error.*tightlift__headline"):
        project.dbt("parse", headline="best")


@pytest.mark.parametrize(
    ("column", "message"),
    [
        ("amont", "names 'amont', which is no column of .* Did you mean 'amount'"),
        ("seen", "must be numeric or boolean"),
        ("typed", "holds text values, such as '1,084.26'. In a seed, write plain numbers"),
        ("cost", 'Its headers were read as one. If it is a seed, give it `.delimiter: ";"`'),
    ],
)
def test_a_mistaken_column(project, column, message):
    with pytest.raises(BuildFailed, match=f"tightlift__assignments.covariates .*{message}"):
        project.build("--select", "int_tightlift__exposure_days", **changed("assignments.covariates", [column]))


@pytest.mark.parametrize("key", ["assignments.where", "facts.orders.where", "metrics.revenue.where"])
def test_an_error_in_a_filter_names_its_key(project, key):
    with pytest.raises(BuildFailed, match=re.escape(f"tightlift__{key}")):
        project.build("--select", "+int_tightlift__experiments", **changed(key, "no_such_column = 1"))


def test_the_shipped_tests_can_fail(project):
    project.build(severity="error", as_of="2026-03-01", alhpa=0.01)
    assert "tightlift__alhpa is not a known var, and is ignored. Did you mean 'tightlift__alpha'?" in log_of(project)
    table = f"{project.schema}.tightlift__diagnostics"
    project.engine.execute(f"update {table} set status = 'fail' where check_name = 'sample_ratio'")
    project.engine.execute(f"alter table {table} alter value type real")
    with pytest.raises(BuildFailed) as failure:
        project.dbt("test", severity="error", as_of="2026-03-01")
    assert "tightlift_experiments_pass_their_checks" in str(failure.value)
    assert "columns_hold_tightlift__diagnostics" in str(failure.value)
    (message,) = project.read("tightlift__diagnostics", "check_name = 'sample_ratio'").message
    assert f"units fails the check sample_ratio. {message}" in log_of(project)


def test_a_missing_half_or_extra_is_one_sentence_before_any_work(project, monkeypatch):
    first = ("--select", "+int_tightlift__census")
    for module, sentence in [("sklearn.linear_model", r"the extra \[lasso\]"), ("tightlift.errors", "pip package")]:
        monkeypatch.setitem(sys.modules, module, None)
        with pytest.raises(BuildFailed, match=rf"(?s)int_tightlift__experiments.*{sentence}") as failure:
            project.build(*first, methods=["lasso"])
        assert "Traceback" not in str(failure.value)


@pytest.fixture(scope="module")
def bare(new_project):
    return new_project({})


@pytest.mark.parametrize(
    ("config", "advice"),
    [
        ({}, "nothing is analysed until tightlift__assignments and tightlift__metrics are set, directly under `vars:`"),
        ({"vars": {"user": {"tightlift__alpha": 0.1}}}, "Move tightlift__alpha directly under `vars:`"),
    ],
)
def test_vars_that_are_missing_or_out_of_reach(bare, config, advice):
    bare.config = config
    bare.dbt("run", "--select", "stg_tightlift__settings")
    assert log_of(bare).count(advice) == 1


def test_a_materialization_over_every_package_is_refused_at_parse_time(bare):
    bare.config = {"models": {"+materialized": "table"}}
    with pytest.raises(BuildFailed, match=r"makes it a table\. Move that \+materialized under your own"):
        bare.dbt("parse")
