"""dbt in the test's own process."""

from concurrent.futures import ThreadPoolExecutor

from dbt.cli.main import dbtRunner

from tests.harness.parsing_once import parse_each_text_once

parse_each_text_once()


class BuildFailed(Exception):
    pass


def invoke(arguments, manifest=None):
    """The command's result, or BuildFailed with the errors that dbt logged."""
    errors = []

    def note_error(event):
        if event.info.level == "error":
            errors.append(event.info.msg)

    # dbt inspects its whole call stack as it starts, which under pytest takes seconds. A new thread's is short.
    with ThreadPoolExecutor(1) as thread:
        outcome = thread.submit(dbtRunner(manifest, callbacks=[note_error]).invoke, arguments).result()
    if not outcome.success:
        raise BuildFailed(outcome.exception or "\n".join(errors))
    return outcome.result
