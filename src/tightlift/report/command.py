"""The command lines of `tightlift report` and `tightlift results`, which both read a dbt project's tables."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tightlift.errors import TightliftError
from tightlift.installed_dbt import require_dbt
from tightlift.report.connection import load_project, selecting
from tightlift.report.output import explaining_errors, html_renderer, replacing, show
from tightlift.report.reading import Tables, read_tables

LONGEST_ERROR = 500  # A database may quote the whole query, or a Java stack.


def report(arguments: list[str]) -> None:
    parser = _parser("report", "Write the results in tightlift's tables to one HTML file that works offline.")
    parser.add_argument(
        "--output",
        type=Path,
        default=Path("tightlift_report.html"),
        metavar="FILE",
        help="where to write it (default: %(default)s)",
    )
    options, for_dbt = parser.parse_known_args(arguments)
    with explaining_errors("report"), _in_one_line():
        require_dbt()
        render = html_renderer()
        # Opened first, so that a wrong path is found before the slow part.
        with replacing(options.output) as file:
            file.write(render(_read(options.experiment, for_dbt)))
    show(f"Wrote {options.output}")


def results(arguments: list[str]) -> None:
    parser = _parser("results", "Print the latest results, and the checks that did not pass.")
    options, for_dbt = parser.parse_known_args(arguments)
    with explaining_errors("results"), _in_one_line():
        from tightlift.report.text import as_text

        show(as_text(_read(options.experiment, for_dbt), in_full=bool(options.experiment)))


def _parser(command: str, description: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog=f"tightlift {command}",
        description=description,
        epilog="All other arguments, such as --project-dir, --profiles-dir, --target and --vars, go to dbt.",
        allow_abbrev=False,
    )
    parser.add_argument(
        "--experiment",
        action="append",
        default=[],
        metavar="ID",
        help="show this experiment only; repeat it for several (default: all)",
    )
    return parser


def _read(experiments: list[str], for_dbt: list[str]) -> Tables:
    with selecting(*load_project(for_dbt)) as select:
        return read_tables(select, experiments)


@contextmanager
def _in_one_line() -> Iterator[None]:
    try:
        yield
    except TightliftError as error:
        raise TightliftError(" ".join(str(error).split())[:LONGEST_ERROR]) from error
