"""The `tightlift` command."""

import sys

USAGE = """\
usage: tightlift build [dbt's arguments]
           dbt build, for adapters that cannot run Python models
       tightlift report [--output FILE] [dbt's arguments]
           write the HTML report
       tightlift --version"""


def main() -> None:
    command, *arguments = sys.argv[1:] or ["--help"]
    if command in ("build", "run", "retry"):
        from tightlift.runner import run_dbt

        run_dbt([command, *arguments])
    elif command == "report":
        from tightlift.report.command import report

        report(arguments)
    elif command == "--version":
        from tightlift import __version__

        print(f"tightlift {__version__}")
    elif command in ("-h", "--help"):
        print(USAGE)
    else:
        print(f"tightlift has no command {command!r}.\n{USAGE}", file=sys.stderr)
        sys.exit(2)
