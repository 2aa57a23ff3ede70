"""The two ways in which tightlift declines to give a number."""

import importlib
from collections.abc import Callable
from types import ModuleType
from typing import TypeVar

T = TypeVar("T")


class TightliftError(Exception):
    """The set-up is wrong and the run must stop. The message says how to mend it."""


class Unavailable(Exception):
    """One estimate cannot be made from this data. The message becomes the row's note."""


def attempt(function: Callable[..., T], *args: object) -> T | Unavailable:
    """The function's result, or the reason that it has none as a value that can be kept and passed on."""
    try:
        return function(*args)
    except Unavailable as reason:
        return Unavailable(*reason.args)  # A copy has no traceback to keep large arrays alive.


def require(value: T | Unavailable) -> T:
    """The value itself. If it is a reason, that reason is raised."""
    if isinstance(value, Unavailable):
        raise Unavailable(*value.args)
    return value


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise TightliftError(
            f"{purpose} needs {error.name or module}, which is not installed: "
            f"install tightlift's pip package again with the extra [{extra}]."
        ) from error
