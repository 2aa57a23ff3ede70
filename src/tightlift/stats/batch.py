"""Several metrics of one comparison, stacked so that each step of the arithmetic is taken once for them all."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from tightlift.stats.moments import Array, Indices
from tightlift.stats.sample import Contrast


class Batch:
    """The contrasts must all have one `kind`. If any of them is refused, the whole batch is."""

    def __init__(self, *contrasts: Contrast) -> None:
        self.contrasts, self.first = contrasts, contrasts[0]
        self.sample, self.arms = self.first.sample, self.first.arms
        self.names = tuple(each.metric.parts for each in contrasts)
        self.parts = self.index(self.names)

    def __len__(self) -> int:
        return len(self.contrasts)

    def index(self, features: Iterable[Sequence[str]]) -> Indices:
        """The positions of as many features for each metric, shaped (metric, feature)."""
        return self.sample.index(name for own in features for name in own).reshape(len(self), -1)

    def spread(self, positions: Indices, values: Array) -> Array:
        """Values (metric, row, position) as (metric, row, feature), with zero for the other features."""
        spread = np.zeros((*values.shape[:2], len(self.sample.features)))
        spread[np.arange(len(self))[:, None], :, positions] = values.swapaxes(1, 2)
        return spread


def kind(contrast: Contrast) -> Hashable:
    """Contrasts that have this in common can be batched."""
    metric = contrast.metric
    return contrast.sample, contrast.arms, len(metric.parts), len(metric.pre), len(metric.prediction)


@dataclass(frozen=True, eq=False)
class Fit:
    """One arm's slopes, shaped (part of the metric, feature)."""

    slopes: Array
    fitted: float = 0.0  # the degrees of freedom that the slopes take from this arm
    note: str | None = None

    @classmethod
    def on(
        cls, contrast: Contrast, predictors: Indices, slopes: Array, fitted: float = 0.0, note: str | None = None
    ) -> Fit:
        spread = np.zeros((len(contrast.parts), len(contrast.sample.features)))
        spread[:, predictors] = slopes
        return cls(spread, fitted, note)


@dataclass(frozen=True, eq=False)
class Fits:
    """One arm's Fit for each metric of a batch."""

    slopes: Array
    fitted: Array
    notes: Sequence[str | None]

    @classmethod
    def of(cls, slopes: Array, fitted: Array | None = None, note: str | None = None) -> Fits:
        return cls(slopes, np.zeros(len(slopes)) if fitted is None else fitted, [note] * len(slopes))

    @classmethod
    def stack(cls, *fits: Fit) -> Fits:
        slopes, fitted = np.array([fit.slopes for fit in fits]), np.array([fit.fitted for fit in fits], dtype=float)
        return cls(slopes, fitted, [fit.note for fit in fits])

    def __getitem__(self, number: int) -> Fit:
        return Fit(self.slopes[number], float(self.fitted[number]), self.notes[number])

    @property
    def adjusts(self) -> np.typing.NDArray[np.bool_]:
        return np.asarray(self.slopes.any(axis=(1, 2)))

    def where(self, is_kept: np.typing.NDArray[np.bool_], others: Fits) -> Fits:
        return Fits(
            np.where(is_kept[:, None, None], self.slopes, others.slopes),
            np.where(is_kept, self.fitted, others.fitted),
            [own if kept else other for kept, own, other in zip(is_kept, self.notes, others.notes, strict=True)],
        )
