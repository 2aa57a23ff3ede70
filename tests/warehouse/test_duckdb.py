"""Rows go to DuckDB and come back as they were."""

from datetime import date

import duckdb
import pytest

from tightlift.warehouse import native
from tightlift.warehouse.base import gather

SCHEMA = {"label": "text", "count": "bigint", "amount": "double", "is_so": "boolean", "day": "date"}
ROWS = [
    ('it\'s \\ "odd"\n\x00 é 日本 😀', 2**62 + 1, 0.1 + 0.2, True, date(2026, 3, 1)),
    ("", -1, 5e-324, False, date(1970, 1, 1)),
    ("null", 0, -1.7976931348623157e308, None, None),
    (None, None, None, None, None),
]


@pytest.fixture
def warehouse():
    with duckdb.connect() as session:
        yield native.DuckDB(session)


@pytest.mark.parametrize("at_once", [3, 4, 5])
@pytest.mark.parametrize("rows", [ROWS, []])
def test_a_table_keeps_every_value_and_its_types(warehouse, monkeypatch, rows, at_once):
    monkeypatch.setattr(native, "ROWS_AT_ONCE", at_once)
    table = warehouse.table(SCHEMA, [dict(zip(SCHEMA, row, strict=True)) for row in rows])
    assert table.fetchall() == rows
    assert list(map(str, table.types)) == ["VARCHAR", "BIGINT", "DOUBLE", "BOOLEAN", "DATE"]


@pytest.mark.parametrize("rows", [ROWS * 2, []])
def test_gathering_gives_what_plain_rows_do(warehouse, rows):
    warehouse.table(SCHEMA, [dict(zip(SCHEMA, row, strict=True)) for row in rows]).create("given")
    plain = gather(warehouse.query("select is_so, label, upper(label), amount from given"), 1)
    found = warehouse.gathered(["is_so"], ["label", "upper(label)"], "amount", "given")
    assert {key: list(map(tuple, own)) for key, *own in found} == {key: own for key, *own in plain}
