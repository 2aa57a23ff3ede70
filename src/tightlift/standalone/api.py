"""`tightlift.analyse`: from a table with a row for each unit to its findings."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from html import escape
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

import duckdb
import pandas as pd

from tightlift.errors import TightliftError
from tightlift.files.frames import Frame, read_frame
from tightlift.files.reading import read_file
from tightlift.files.table import Table
from tightlift.installed_dbt import require_dbt
from tightlift.report.reading import Tables
from tightlift.report.text import as_html, as_text, briefs_of, wrapped
from tightlift.standalone.building import build_project, read_for_report
from tightlift.standalone.project import WAREHOUSE, model_name, write_project
from tightlift.standalone.request import Request, prepare

ORDERS = {
    "results": "metric, variant, segment, segment_value, method",
    "diagnostics": "check_name, subject",
    "decisions": "variant",
    "summary": "experiment_id",
}


@dataclass(frozen=True, repr=False, eq=False)
class Findings:
    """Each frame has the columns of the public table of that name. Read the results where `is_headline` is true."""

    results: pd.DataFrame
    diagnostics: pd.DataFrame
    decisions: pd.DataFrame
    summary: pd.DataFrame
    notes: tuple[str, ...]  # These say what was left out of the table, or taken to be so, as it was read.
    for_report: Tables

    def __repr__(self) -> str:
        return "\n".join([as_text(briefs_of(self.for_report)), *map(wrapped, self.notes)])

    def _repr_html_(self) -> str:
        return as_html(briefs_of(self.for_report)) + "".join(f"<p>{escape(note)}</p>" for note in self.notes)


def analyse(
    data: pd.DataFrame | Frame | str | os.PathLike[str],
    *,
    variant: str,
    metrics: str | Sequence[str],
    control: str | float | bool = "control",
    pre: Mapping[str, str] | None = None,
    unit: str | None = None,
    cluster: str | None = None,
    covariates: str | Sequence[str] = (),
    dimensions: str | Sequence[str] = (),
    segments: str | Sequence[str] = (),
    lower_is_better: str | Sequence[str] = (),
    allocation: str | None = None,
    alpha: float | None = None,
    waive: str | Sequence[str] = (),
    nulls: Literal["zero", "drop"] | None = None,
    decimal: Literal[".", ","] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    keep: str | os.PathLike[str] | None = None,
) -> Findings:
    """Analyses one experiment. It prints nothing, and raises TightliftError for input that it cannot use.

    Args:
        data: A pandas, Polars or Arrow table, or the path of a CSV, Excel or Parquet file, with a row for each unit.
        variant: The column that holds each unit's arm.
        metrics: The columns whose means are compared. The first one decides.
        control: The control arm's label.
        pre: For a metric, the column with its value before the experiment.
        unit: The column of ids, by which repeated units are found.
        cluster: The column of what was randomised, if that is coarser than the unit.
        covariates: Columns known before assignment. Those that hold text are taken as categories.
        dimensions: Further covariates, taken as categories even where they hold numbers.
        segments: Columns to break the results out by.
        lower_is_better: The metrics that improve by falling.
        allocation: The planned split, such as "old:50,new:50". Without it a broken split only warns.
        alpha: The significance level, 0.05 by default.
        waive: The checks whose warnings you have examined, so that they hold no ship.
        nulls: Whether an empty cell of a metric counts as zero, or leaves the unit out of that metric. Unless
            this is given, it counts as zero and holds a ship.
        decimal: The decimal mark of numbers held as text, where the table does not show it.
        sheet: The sheet of a workbook.
        encoding: The encoding of a text file.
        keep: A new or empty folder in which to leave the dbt project.
    """
    request = Request(
        variant=str(variant),
        metrics=_names(metrics),
        control=str(control),
        pre={str(metric): str(column) for metric, column in (pre or {}).items()},
        unit=unit,
        cluster=cluster,
        covariates=_names(covariates),
        dimensions=_names(dimensions),
        segments=_names(segments),
        lower_is_better=_names(lower_is_better),
        allocation=allocation,
        alpha=None if alpha is None else float(alpha),
        waive=_names(waive),
        nulls=nulls,
        decimal=decimal,
    )
    if isinstance(data, str | os.PathLike):
        table, title = read_file(Path(data), request.columns, sheet, encoding), Path(data).stem
    else:
        table, title = read_frame(data), "experiment"
    return analyse_table(table, title, request, None if keep is None else Path(keep))


analyze = analyse


def _names(given: str | Sequence[str]) -> list[str]:
    return [given] if isinstance(given, str) else [str(name) for name in given]


def analyse_table(
    table: Table, title: str, request: Request, keep: Path | None, shows_progress: bool = False
) -> Findings:
    require_dbt("duckdb")
    prepared = prepare(table, request, keeps_all_columns=keep is not None)
    with _folder(keep) as folder:
        write_project(folder, model_name(title), prepared)
        build_project(folder, shows_progress)
        with duckdb.connect(folder / WAREHOUSE, read_only=True) as database:
            frames = {
                name: database.execute(f"select * from tightlift__{name} order by {order}").df()
                for name, order in ORDERS.items()
            }
            return Findings(**frames, notes=tuple(table.notes), for_report=read_for_report(database))


@contextmanager
def _folder(keep: Path | None) -> Iterator[Path]:
    if keep is None:
        with TemporaryDirectory(prefix="tightlift-") as name:
            yield Path(name)
        return
    try:
        keep.mkdir(parents=True, exist_ok=True)
        if any(keep.iterdir()):
            raise TightliftError(f"Cannot keep the project in {keep}, which is not empty. Name a new folder.")
    except OSError as error:
        raise TightliftError(f"Cannot keep the project in {keep}: {error.strerror}.") from None
    yield keep.resolve()
