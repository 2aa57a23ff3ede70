"""Reading tightlift__moments."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from tightlift.catalogue.layout import AA_SEGMENT, ALL, FORMAT_VERSION
from tightlift.errors import TightliftError
from tightlift.history.look import COLUMNS, Look, StoredRow
from tightlift.history.records import Record, StoredLook
from tightlift.warehouse import Warehouse

LookKey = tuple[str, int]

ROWS_PER_READ = 300_000
EXPERIMENTS_PER_READ = 200

# Conditions for readers that need only part of a look.
EVERYTHING = f"segment != '{AA_SEGMENT}'"
ALL_UNITS = f"segment = '{ALL}'"
VARIANCES = (
    "(statistic != 'comoment' or feature = other_feature or (feature like 'value:%' and other_feature like 'value:%'))"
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
            stored[experiment_id][look] = StoredLook(Record(**json.loads(record)), round(count), checksum)
    return dict(stored)


def read_looks(
    warehouse: Warehouse, moments: str, sizes: Mapping[LookKey, int], part: str = EVERYTHING
) -> Iterator[Look]:
    """The looks in `sizes`, in its order, a bounded number of rows at a time."""
    for batch in _batches(sizes):
        rows: dict[LookKey, list[StoredRow]] = defaultdict(list)
        wanted = f"{part} and ({matching(warehouse, batch)})"
        for row in warehouse.query(f"select experiment_id, look, {COLUMNS} from {moments} as moments where {wanted}"):
            rows[row[:2]].append(row[2:])
        for key in batch:
            yield Look(*key, rows.pop(key, []))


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
