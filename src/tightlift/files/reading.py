"""Opening a CSV, Excel or Parquet file. Its first bytes say which it is, since its name may not."""

from __future__ import annotations

import csv
import glob
import io
import re
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import islice
from pathlib import Path

import duckdb

from tightlift.config.labels import listing
from tightlift.errors import TightliftError
from tightlift.files import layout
from tightlift.files.decoding import decode
from tightlift.files.frames import from_relation
from tightlift.files.table import Table
from tightlift.files.workbooks import read_sheets

WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
SEPARATORS = ",;\t|"
LONGEST_CELL = 2**31 - 1


def read_file(path: Path, wanted: Collection[str] = (), sheet: str | None = None, encoding: str | None = None) -> Table:
    """The names that are `wanted` help to tell the header from a title, and the right sheet from the others."""
    try:
        with path.open("rb") as file:
            start = file.read(4)
            if start == b"PAR1":
                return _parquet(path)
            data = start + file.read()
    except OSError as error:
        raise TightliftError(f"Cannot read {path}: {error.strerror}.") from None
    return _workbook(data, wanted, sheet) if start in WORKBOOKS else _text(data, wanted, encoding)


def _parquet(path: Path) -> Table:
    try:
        with duckdb.connect() as database:
            exactly = glob.escape(str(path.resolve()))
            return from_relation(database.read_parquet(exactly, hive_partitioning=False), first_row=1)
    except duckdb.Error as error:
        raise TightliftError(f"Cannot read it as Parquet: {error}") from None


def _workbook(data: bytes, wanted: Collection[str], sheet: str | None) -> Table:
    sheets = read_sheets(data, sheet)
    matches = {name: layout.most_matches(rows, wanted) for name, rows in sheets.items()}
    fitting = [name for name in sheets if matches[name] == max(matches.values())]
    if len(fitting) > 1 and matches[fitting[0]] > 1:
        raise TightliftError(f"The sheets {listing(fitting)} each have these columns. Choose one with --sheet.")
    chosen = max(fitting, key=lambda name: len(sheets[name]))
    return layout.table_in(sheets[chosen], wanted, [f"Read the sheet '{chosen}'."] if len(sheets) > 1 else [])


def _text(data: bytes, wanted: Collection[str], encoding: str | None) -> Table:
    if data.startswith(b"\x1f\x8b"):
        raise TightliftError("The file is compressed. Unpack it first.")
    notes: list[str] = []
    text = decode(data, encoding, notes)
    csv.field_size_limit(LONGEST_CELL)
    declared = re.match(r'"?sep=(.)"?[\r\n]', text)
    separator = declared[1] if declared else max(SEPARATORS, key=lambda each: _fit(text, each, wanted))

    rows: list[list[str]] = []
    try:
        rows.extend(_rows(text, separator, is_strict=True))
    except csv.Error as error:
        raise TightliftError(
            f"Row {len(rows) + 1} has a quotation mark that does not close its cell ({error}). "
            'Inside a quoted cell, write " as "".'
        ) from None
    if declared:
        rows[0] = []
    return layout.table_in(rows, wanted, notes, separator)


def _rows(text: str, separator: str, is_strict: bool) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=is_strict)


def _fit(text: str, separator: str, wanted: Collection[str]) -> tuple[int, int, int]:
    """The right separator shows the wanted names, or else gives most rows one width."""
    rows = list(islice(_rows(text[:1_000_000], separator, is_strict=False), layout.ROWS_TO_SEARCH))
    widths = Counter(len(row) for row in rows if len(row) > 1)
    width, count = widths.most_common(1)[0] if widths else (0, 0)
    return layout.most_matches(rows, wanted), count, width
