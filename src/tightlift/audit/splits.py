"""Random halves of one arm, made from its hash buckets so that no unit is read again."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from tightlift.errors import Unavailable
from tightlift.stats.clusters import clustered_arm
from tightlift.stats.moments import Moments, merge
from tightlift.stats.sample import FOLDS, Arm, Sample

HALVES = ("first", "second")
# Fewer than this have too few distinct splits to say anything about a rate of 5%.
FEWEST_BUCKETS = 20


def random_splits(
    buckets: Mapping[int, Moments], template: Sample, splits: int, seed: int, cluster_size: str | None
) -> Iterator[Sample]:
    """Each fold's buckets are shuffled and dealt in turn, so both halves can be cross-validated."""
    if len(buckets) < FEWEST_BUCKETS:
        raise Unavailable(f"the control arm fills fewer than {FEWEST_BUCKETS} buckets")
    numbers = np.array(sorted(buckets))

    def half(dealt: list[int]) -> Arm:
        by_fold = [[buckets[number] for number in dealt if number % FOLDS == fold] for fold in range(FOLDS)]
        folds = [merge(own) for own in by_fold if own]
        return Arm.of(folds) if cluster_size is None else clustered_arm(folds, template.position[cluster_size])

    generator = np.random.default_rng(seed)
    for _ in range(splits):
        deck = numbers[np.lexsort((generator.random(len(numbers)), numbers % FOLDS))].tolist()
        lead = int(generator.random() < 0.5)  # Otherwise a fold's odd bucket would always go to the same half.
        halves = half(deck[lead::2]), half(deck[1 - lead :: 2])
        yield replace(template, arms=dict(zip(HALVES, halves, strict=True)))
