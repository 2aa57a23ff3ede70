"""The command line of `tightlift report`."""

from __future__ import annotations

import argparse
import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from tightlift.errors import TightliftError, import_extra
from tightlift.report.reading import read_tables

LONGEST_ERROR = 500  # A database may quote the whole query, or a Java stack.


def report(arguments: list[str]) -> None:
    options, for_dbt = _parser().parse_known_args(arguments)
    try:
        _write(options.output, options.experiment, for_dbt)
    except TightliftError as error:
        line = " ".join(str(error).split())
        print(f"tightlift report: {line[:LONGEST_ERROR]}", file=sys.stderr)
        sys.exit(1)
    print(f"Wrote {options.output}")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="tightlift report",
        description="Write the results in tightlift's tables to one HTML file that works offline.",
        epilog="All other arguments, such as --project-dir, --profiles-dir, --target and --vars, go to dbt.",
        allow_abbrev=False,
    )
    parser.add_argument(
        "--output",
        type=Path,
        default=Path("tightlift_report.html"),
        metavar="FILE",
        help="where to write it (default: %(default)s)",
    )
    parser.add_argument(
        "--experiment",
        action="append",
        default=[],
        metavar="ID",
        help="report on this experiment only; repeat it for several (default: all)",
    )
    return parser


def _write(output: Path, experiments: list[str], for_dbt: list[str]) -> None:
    for module in ("altair", "vl_convert"):
        import_extra(module, "report", "The report")
    # Imported late, so that --help is quick and a missing extra is explained.
    from tightlift.report.connection import selecting
    from tightlift.report.page import render

    # Opened first, so that a wrong path is found before the slow part.
    with _replacing(output) as file:
        with selecting(for_dbt) as select:
            tables = read_tables(select, experiments)
        file.write(render(tables))


@contextmanager
def _replacing(output: Path) -> Iterator[TextIO]:
    """A draft that takes the place of `output` once it is whole, so no reader sees half a report."""
    try:
        target = output.resolve()
        if target.exists() and not target.is_file():
            raise TightliftError(f"Cannot write {output}: it is a folder or a device. Name a file.")
        draft = target.with_name(f".tightlift-{secrets.token_hex(8)}.tmp")
        file = draft.open("x", encoding="utf-8")
        try:
            with file:
                yield file
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise TightliftError(f"Cannot write {output}: {error.strerror}.") from error
