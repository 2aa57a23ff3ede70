"""Reading tightlift__moments."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from tightlift.catalogue.layout import AA_SEGMENT, ALL, FORMAT_VERSION
from tightlift.config.parsing import parse
from tightlift.errors import TightliftError
from tightlift.history import format_1
from tightlift.history.look import ALL_PERIODS, COLUMNS, Look, StoredRow
from tightlift.history.records import Record, StoredLook
from tightlift.warehouse import Warehouse

LookKey = tuple[str, int]

ROWS_PER_READ = 300_000
EXPERIMENTS_PER_READ = 200

# Conditions for readers that need only part of a look.
EVERYTHING = f"segment != '{AA_SEGMENT}'"
ALL_UNITS = f"segment = '{ALL}'"
VARIANCES = (
    "(statistic != 'comoment' or feature = other_feature or (feature like 'value:%' and other_feature like 'value:%')"
    " or 'size' in (feature, other_feature))"  # A variance in clusters needs the products with their sizes.
)
WITH_BUCKETS = f"segment in ('{ALL}', '{AA_SEGMENT}')"


def read_records(warehouse: Warehouse, moments: str) -> dict[str, dict[int, StoredLook]]:
    rows = warehouse.query(
        "select experiment_id, look, max(format_version), max(detail),"
        " max(case when statistic = 'look' then value end), max(case when statistic = 'checksum' then value end)"
        f" from {moments} as moments where statistic in ('look', 'checksum') group by experiment_id, look"
    )
    stored: dict[str, dict[int, StoredLook]] = defaultdict(dict)
    for experiment_id, look, version, record, count, checksum in rows:
        if version > FORMAT_VERSION:
            raise TightliftError(
                f"tightlift__moments holds format {version}, written by a newer tightlift than this one, "
                f"which reads format {FORMAT_VERSION}. Upgrade both packages; nothing has been changed."
            )
        if record is not None and checksum is not None:
            stored[experiment_id][look] = StoredLook(parse(Record, json.loads(record)), round(count), checksum, version)
    return dict(stored)


def read_looks(
    warehouse: Warehouse, moments: str, wanted: Mapping[LookKey, StoredLook], part: str = EVERYTHING
) -> Iterator[Look]:
    """The stored looks in `wanted`, in its order, whatever their format."""
    older = {key for key, each in wanted.items() if each.format_version == 1}
    sizes = format_1.read_sizes(warehouse, moments, sorted({experiment_id for experiment_id, _ in older}))
    # A table that no run of this release has written to yet has no column for the period.
    period = "period" if len(older) < len(wanted) else "cast(null as bigint)"
    period = f"coalesce({period}, case when {format_1.OF_ONE_PERIOD} then 1 else {ALL_PERIODS} end)"
    for key, rows in read_rows(warehouse, moments, {key: each.rows for key, each in wanted.items()}, part, period):
        if key in older:
            rows.extend(format_1.entered_rows(sizes[key[0]], key[1]))
        yield Look(*key, rows, wanted[key].record.reading.period_starts)


def read_rows(
    warehouse: Warehouse, moments: str, sizes: Mapping[LookKey, int], part: str, period: str = "period"
) -> Iterator[tuple[LookKey, list[StoredRow]]]:
    """The rows of each look in `sizes`, in its order, a bounded number at a time."""
    select = f"select experiment_id, look, {COLUMNS.format(period)} from {moments} as moments"
    for batch in _batches(sizes):
        rows: dict[LookKey, list[StoredRow]] = defaultdict(list)
        for row in warehouse.query(f"{select} where {part} and ({matching(warehouse, batch)})"):
            rows[row[:2]].append(row[2:])
        for key in batch:
            yield key, rows.pop(key, [])


def matching(warehouse: Warehouse, keys: Iterable[LookKey]) -> str:
    experiments: dict[int, list[str]] = defaultdict(list)
    for experiment_id, look in keys:
        experiments[look].append(warehouse.text(experiment_id))
    looks: dict[str, list[str]] = defaultdict(list)
    for look, ids in experiments.items():
        looks[", ".join(ids)].append(str(look))
    return " or ".join(f"(look in ({', '.join(own)}) and experiment_id in ({ids}))" for ids, own in looks.items())


def _batches(sizes: Mapping[LookKey, int]) -> Iterator[list[LookKey]]:
    batch: list[LookKey] = []
    experiments, rows = set(), 0
    for key, size in sizes.items():
        batch.append(key)
        experiments.add(key[0])
        rows += size
        if rows >= ROWS_PER_READ or len(experiments) >= EXPERIMENTS_PER_READ:
            yield batch
            batch, experiments, rows = [], set(), 0
    if batch:
        yield batch
