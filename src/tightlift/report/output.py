"""What the commands share for writing to the terminal and to files."""

from __future__ import annotations

import os
import re
import secrets
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from tightlift.errors import TightliftError, import_extra
from tightlift.report.reading import Tables

PLAIN_SIGNS = str.maketrans({"−": "-", "–": "-", "“": '"', "”": '"', "…": "...", "\N{NO-BREAK SPACE}": " "})


def show(text: str, stream: TextIO | None = None) -> None:
    """A label must not be able to move the cursor, and a terminal that knows only ASCII must not stop the command."""
    stream = stream or sys.stdout
    encoding = stream.encoding or "utf-8"
    text = re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)
    if not encoding.lower().startswith("utf"):
        text = text.translate(PLAIN_SIGNS)
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
    except BrokenPipeError:
        # A reader such as `head` has seen enough, but the command may still have files to write.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@contextmanager
def explaining_errors(command: str) -> Iterator[None]:
    try:
        yield
    except TightliftError as error:
        show(f"tightlift {command}: {error}", sys.stderr)
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(130)


def html_renderer() -> Callable[[Tables], str]:
    """Called before any slow work, so that a missing extra is explained at once."""
    for module in ("altair", "vl_convert"):
        import_extra(module, "report", "The report")
    from tightlift.report.page import render

    return render


@contextmanager
def replacing(output: Path) -> Iterator[TextIO]:
    """A draft that takes the place of `output` once it is whole, so no reader sees half a file."""
    try:
        target = output.resolve()
        if target.exists() and not target.is_file():
            raise TightliftError(f"Cannot write {output}: it is a folder or a device. Name a file.")
        draft = target.with_name(f".tightlift-{secrets.token_hex(8)}.tmp")
        file = draft.open("x", encoding="utf-8", newline="")
        try:
            with file:
                yield file
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise TightliftError(f"Cannot write {output}: {error.strerror}.") from error
