"""The range of lifts that a picture covers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter
from statistics import median

from tightlift.report.reading import Row

WIDTH = 300  # what a small phone has room for, so that no chart is shrunk


@dataclass(frozen=True)
class Scale:
    """A range of lifts that includes zero."""

    low: float
    high: float

    @classmethod
    def around(
        cls, rows: Sequence[Row], low: str, high: str, times_typical: float, including: Sequence[float] = ()
    ) -> Scale:
        """Ends far beyond the typical one are cut, or one wild interval would flatten the rest."""
        ends = [[row[name] for name in ("lift", low, high) if row[name] is not None] for row in rows]
        reaches = [max(map(abs, each)) for each in ends]
        limit = max(times_typical * median(reaches), reaches[0]) or max(reaches) or 0.01
        kept = [max(-limit, min(end, limit)) for each in ends for end in each]
        least, most = min(0, *kept, *including), max(0, *kept, *including)
        padding = 0.05 * (most - least) or limit
        return cls(least - padding, most + padding)

    @classmethod
    def over_time(cls, looks: Sequence[Row], including: Sequence[float] = ()) -> Scale:
        # The first row is never cut, and that should be the latest look.
        latest_first = sorted(looks, key=itemgetter("as_of"), reverse=True)
        return cls.around(latest_first, "band_low", "band_high", times_typical=2, including=including)

    def clamp(self, value: float) -> float:
        return max(self.low, min(value, self.high))

    def fraction(self, value: float) -> float:
        """From 0 at the low end to 1 at the high one."""
        return (self.clamp(value) - self.low) / (self.high - self.low)

    def ticks(self, most_steps: float) -> list[float]:
        """Round values, few enough to stay apart."""
        rough = (self.high - self.low) / most_steps
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(each * power for each in (1, 2, 5, 10) if each * power >= rough)
        return [step * each for each in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)]


def has_lift(look: Row) -> bool:
    """Whether a look may be drawn. One at which a check failed may not."""
    return look["verdict"] != "invalid" and look["lift"] is not None


def harm_limit(row: Row) -> float | None:
    """The lift at which a metric's harm reaches its margin, if that takes part in the decision."""
    if row["role"] == "secondary" or row["margin"] is None:
        return None
    return float(row["margin"] if row["better"] == "lower" else -row["margin"])
