"""The two ways in which tightlift declines to give a number."""

import importlib
from types import ModuleType


class TightliftError(Exception):
    """The set-up is wrong and the run must stop. The message says how to mend it."""


class Unavailable(Exception):
    """One estimate cannot be made from this data. The message becomes the row's note."""


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise TightliftError(
            f"{purpose} needs {error.name or module}, which is not installed. "
            f"Install tightlift's pip package again with the extra [{extra}]."
        ) from error
