"""The `tightlift` command."""

import sys

USAGE = """\
usage: tightlift analyse FILE --variant COLUMN --metric COLUMN ...
           analyse a CSV, Excel or Parquet file with a row for each unit
       tightlift init
           set tightlift up in this dbt project
       tightlift build [dbt's arguments]
           dbt build, for adapters that cannot run Python models
       tightlift results [--experiment ID] [dbt's arguments]
           print the latest results, and the checks that did not pass
       tightlift report [--output FILE] [dbt's arguments]
           write the HTML report
       tightlift --version"""


def _run_dbt(command: str, arguments: list[str]) -> None:
    from tightlift.installed_dbt import requiring_adapter
    from tightlift.report.output import explaining_errors

    with explaining_errors(command), requiring_adapter():
        from tightlift.runner import run_dbt

        run_dbt([command, *arguments])


def main() -> None:
    command, *arguments = sys.argv[1:] or ["--help"]
    if command in ("build", "run", "retry"):
        _run_dbt(command, arguments)
    elif command in ("analyse", "analyze"):
        from tightlift.standalone.command import analyse

        analyse(arguments)
    elif command == "init":
        from tightlift.scaffold.command import init

        init(arguments)
    elif command in ("report", "results"):
        from tightlift.report.command import report, results

        (report if command == "report" else results)(arguments)
    elif command == "--version":
        from tightlift import __version__

        print(f"tightlift {__version__}")
    elif command in ("-h", "--help"):
        print(USAGE)
    else:
        print(f"tightlift has no command {command!r}.\n{USAGE}", file=sys.stderr)
        sys.exit(2)
