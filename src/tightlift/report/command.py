"""The command lines of `tightlift report` and `tightlift results`, which both read a dbt project's tables."""

from __future__ import annotations

import argparse
import re
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from tightlift.catalogue.layout import DECISIONS
from tightlift.errors import TightliftError
from tightlift.installed_dbt import require_dbt
from tightlift.report.alerts import unanswered
from tightlift.report.connection import load_project, selecting
from tightlift.report.output import explaining_errors, html_renderer, replacing, show
from tightlift.report.reading import Tables, read_tables

LONGEST_ERROR = 500  # A database may quote the whole query, or a Java stack.
DECISION_FOUND = 3  # This is the exit code of --fail-on. An error has 1, and a wrong argument 2.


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
    parser.add_argument(
        "--format", type=str.lower, choices=["text", "json", "markdown"], default="text", help="(default: text)"
    )
    parser.add_argument(
        "--fail-on",
        type=_decisions,
        action="extend",
        default=[],
        metavar="DECISIONS",
        help=f"exit with {DECISION_FOUND} if an arm has one of these decisions, such as stop,invalid,review, and the "
        "experiments table has no outcome for it",
    )
    options, for_dbt = parser.parse_known_args(arguments)
    with explaining_errors("results"), _in_one_line():
        tables = _read(options.experiment, for_dbt)
        alerts = _alerts(tables, options.fail_on)
        show(_formatted(tables, options.format, bool(options.experiment), alerts))
    if alerts:
        listed = "; ".join(f"{experiment} ({', '.join(arms)})" for experiment, arms in alerts.items())
        advice = "Once you have acted, record an `outcome` and its `decided_on`."
        show(f"tightlift results: --fail-on found {listed}. {advice}", sys.stderr)
        sys.exit(DECISION_FOUND)


def _decisions(typed: str) -> list[str]:
    """A mistyped decision must be refused, or the alert would never come."""
    names = [re.sub(r"[\s-]+", "_", name.strip().lower()) for name in typed.split(",") if name.strip()]
    if not names or not set(names) <= set(DECISIONS):
        raise argparse.ArgumentTypeError(f"give some of {','.join(DECISIONS)}, not '{typed}'")
    return names


def _alerts(tables: Tables, wanted: list[str]) -> dict[str, list[str]]:
    """For each experiment that has any, its unanswered decisions of the wanted kinds, in words."""
    alerts: dict[str, list[str]] = {}
    for summary in tables.summary:
        decisions = [row for row in tables.decisions if row["experiment_id"] == summary["experiment_id"]]
        for row in unanswered(summary, decisions, wanted):
            words = ": ".join(filter(None, [row["variant"], row["decision"]]))
            alerts.setdefault(summary["experiment_id"], []).append(words)
    return alerts


def _formatted(tables: Tables, form: str, in_full: bool, alerted: Collection[str]) -> str:
    from tightlift.report.for_programs import as_json
    from tightlift.report.markdown import as_markdown
    from tightlift.report.text import as_text, briefs_of

    if form == "json":
        return as_json(tables, with_segments=in_full)
    return (as_markdown if form == "markdown" else as_text)(briefs_of(tables, in_full, alerted))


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
