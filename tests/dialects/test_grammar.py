"""The check can fail, by each of its rules."""

import pytest

from tests.dialects.grammar import faults


@pytest.mark.parametrize(
    ("dialect", "sql", "fault"),
    [
        ("snowflake", "select a from t where (a > 1", "does not parse"),
        ("databricks", "create something odd", "does not parse"),
        ("snowflake", "select epoch_us(a) from t", "no function epoch_us"),
        ("databricks", "select unnest(a) from t", "no function unnest"),
        ("bigquery", "select cast(abs(a) as double precision) from t", "no type double precision"),
        ("databricks", "select cast(a as text) from t", "no type text"),
        ("snowflake", "select a as increment from t", "increment is reserved"),
        ("bigquery", "select a from t as lookup", "lookup is reserved"),
        ("bigquery", "select * from (values (1)) as literal_rows (a)", "VALUES is not a table"),
        ("bigquery", "select 1 union select 2", "does not parse"),
        ("bigquery", "select 1 as a where 1 = 0", "WHERE needs FROM"),
        ("bigquery", "select sum(units) from t as units", "units means the table's row"),
    ],
)
def test_a_fault_is_found(dialect, sql, fault):
    (found,) = faults(sql, dialect)
    assert found.startswith(fault)
