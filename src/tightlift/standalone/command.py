"""The command line of `tightlift analyse`."""

from __future__ import annotations

import argparse
import sys
from contextlib import ExitStack
from dataclasses import fields
from pathlib import Path

from tightlift.errors import TightliftError
from tightlift.report.output import explaining_errors, html_renderer, replacing, show

COLUMN_LISTS = {
    "metrics": ("--metric", "a column whose mean is compared; the first one decides"),
    "covariates": ("--covariate", "a column known before assignment, which tightens the intervals"),
    "dimensions": ("--dimension", "a covariate that is a category, even if it holds numbers"),
    "segments": ("--segment", "a column to break the results out by"),
    "lower_is_better": ("--lower-is-better", "a metric that improves by falling"),
}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="tightlift analyse",
        description="Analyse an A/B test from a file with a row for each unit. Give only the file to see its columns.",
        epilog="--pre, --waive and the options from --metric to --lower-is-better may be repeated.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="a CSV, Excel or Parquet file")
    add("--variant", metavar="COLUMN", help="the column that holds each unit's arm")
    add("--control", metavar="LABEL", help="the control arm (default: control)")
    for name, (flag, meaning) in COLUMN_LISTS.items():
        add(flag, dest=name, action="append", default=[], metavar="COLUMN", help=meaning)
    add("--pre", action="append", default=[], metavar="METRIC=COLUMN", help="a metric's value before the experiment")
    add("--unit", metavar="COLUMN", help="the unit's id, by which repeated units are found")
    add("--cluster", metavar="COLUMN", help="what was randomised, if that is coarser than the unit")
    add("--allocation", metavar="SPLIT", help="the planned split, such as old:50,new:50")
    add("--alpha", type=float, help="the significance level (default: 0.05)")
    add("--waive", action="append", default=[], metavar="CHECK", help="a warning that you have examined")
    add("--nulls", choices=["zero", "drop"], help="what to do with a metric's empty cells (default: zero, and warn)")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, where the file does not show it")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--encoding", metavar="NAME", help="the encoding of a text file")
    add("--output", type=Path, metavar="FILE", help="write every row of the results to this CSV file")
    add("--report", type=Path, metavar="FILE", help="write the HTML report to this file")
    add("--keep", type=Path, metavar="FOLDER", help="leave the dbt project in this new folder")
    return parser


def analyse(arguments: list[str]) -> None:
    options = _parser().parse_args(arguments)
    # Imported late, so that --help is quick.
    from tightlift.files.reading import read_file
    from tightlift.files.writing import as_csv
    from tightlift.standalone.api import analyse_table
    from tightlift.standalone.request import Request
    from tightlift.standalone.suggestion import suggest

    with explaining_errors("analyse"), ExitStack() as drafts:
        if not options.variant or not options.metrics:
            wanted = [options.variant] if options.variant else options.metrics
            show(suggest(read_file(options.file, wanted, options.sheet, options.encoding), options, arguments))
            sys.exit(2)
        given = vars(options) | {"pre": _pre(options.pre, options.metrics)}
        request = Request(**{each.name: given[each.name] for each in fields(Request) if given[each.name] is not None})

        # The files are opened first, so that a wrong path or a missing extra is found before the slow part.
        _refuse_clashes(options)
        render = options.report and html_renderer()
        output, report = (path and drafts.enter_context(replacing(path)) for path in (options.output, options.report))
        table = read_file(options.file, request.columns, options.sheet, options.encoding)
        found = analyse_table(table, options.file.stem, request, options.keep, shows_progress=True)
        show(repr(found))
        if (found.decisions.decision == "review").any():
            show("To settle a warning, give --nulls for empty cells, or --waive CHECK once you have examined it.")
        if output:
            output.write(as_csv(found.results))
        if report:
            report.write(render(found.for_report))
    for path in filter(None, (options.output, options.report)):
        show(f"Wrote {path}")
    if options.keep:
        show(f"The dbt project is in {options.keep}. Edit its dbt_project.yml, and run `dbt build` there.")


def _pre(pairs: list[str], metrics: list[str]) -> dict[str, str]:
    """A metric's own name may hold an equals sign."""
    pre: dict[str, str] = {}
    for pair in pairs:
        metric = max((name for name in metrics if pair.startswith(f"{name}=")), key=len, default=pair.split("=")[0])
        column = pair[len(metric) + 1 :]
        if not column or metric in pre:
            raise TightliftError(f"Give --pre as METRIC=COLUMN, once for each metric, not as '{pair}'.")
        pre[metric] = column
    return pre


def _refuse_clashes(options: argparse.Namespace) -> None:
    taken = {options.file.resolve(): "the file to analyse"}
    for flag, path in (("--output", options.output), ("--report", options.report)):
        if path is None:
            continue
        is_input = path.exists() and options.file.exists() and path.samefile(options.file)
        if other := taken.get(options.file.resolve() if is_input else path.resolve()):
            raise TightliftError(f"{flag} would overwrite {other}. Name another file.")
        if options.keep and path.resolve().is_relative_to(options.keep.resolve()):
            raise TightliftError(f"{flag} is inside the folder for --keep, which must be empty. Name another file.")
        taken[path.resolve()] = f"the file for {flag}"
    if options.output and options.output.suffix.lower() in (".xlsx", ".xls", ".parquet", ".json", ".html"):
        raise TightliftError(f"--output writes CSV, so its name should not end in {options.output.suffix}.")
