"""What a fit may ask of the unit rows. A fit is a generator that yields requests and receives their sums."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

import numpy as np

from tightlift.errors import Unavailable
from tightlift.fitting.expressions import Expression
from tightlift.fitting.units import Units
from tightlift.stats.moments import Array

T = TypeVar("T")

# Like ONE, but it stays 1 when terms are totalled by cluster.
ONCE = Expression("integer", value=1)


@dataclass(frozen=True, eq=False)
class Products:
    """Asks for the matrix of sums of left[i] * right[j] over one arm's units."""

    units: Units
    arm: str
    left: Sequence[Expression]
    right: Sequence[Expression]
    symmetric: bool = False  # whether the leading square is symmetric, so that half of it need not be summed
    by_cluster: bool = False  # total each term over a cluster before multiplying


@dataclass(frozen=True, eq=False)
class Answer:
    sums: Array
    rows: float  # how many units went into them


Fitting = Generator[Sequence[Products], Sequence[Answer], T]


class Source(Protocol):
    """Where the unit rows are."""

    def answer(self, requests: Sequence[Products]) -> list[Answer]: ...

    def rows(self, units: Units, features: Sequence[str], buckets: int) -> Array:
        """The bucket and shifted features of the units in the first so many buckets, in any order."""


def ask(requests: Sequence[Products]) -> Fitting[list[Array]]:
    """The requests' sums, once they are known to cover the very units that the sample does."""
    expected = [request.units.count(request.arm) for request in requests]
    answers = yield requests
    for count, answer in zip(expected, answers, strict=True):
        if answer.rows != count:
            raise Unavailable("some units lack a value that the model needs")
        if not np.isfinite(answer.sums).all():
            raise Unavailable("some values are too large to fit a model")
    return [answer.sums for answer in answers]
