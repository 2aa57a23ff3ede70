"""BLAS's threads spin between calls, which takes the cores from the engine and from Python."""

from contextlib import AbstractContextManager, nullcontext
from importlib import import_module
from importlib.util import find_spec


def blas_on_one_thread() -> AbstractContextManager[object]:
    """A warehouse's Python may lack threadpoolctl, and is then left as it is."""
    return import_module("threadpoolctl").threadpool_limits(1, "blas") if find_spec("threadpoolctl") else nullcontext()
