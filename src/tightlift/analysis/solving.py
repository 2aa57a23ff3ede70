"""The linear methods for many questions of one look at once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress

import numpy as np

from tightlift.analysis.question import Question
from tightlift.errors import Unavailable
from tightlift.history.look import Slice
from tightlift.methods.record import Linear, Method
from tightlift.stats.adjustment import linear_strata
from tightlift.stats.batch import Batch, kind
from tightlift.stats.sample import Contrast

# A batch holds every candidate fit of every metric in it, so this bounds its memory.
METRICS_PER_BATCH = 32

_Asked = tuple[Question, Slice, Contrast]


def solve_together(questions: Iterable[tuple[Question, Sequence[Method]]]) -> None:
    """Notes each answer in its question. A question that is left without one finds the reason when it is asked."""
    batches: dict[tuple[Linear, Hashable], list[_Asked]] = defaultdict(list)
    for question, methods in questions:
        # The other methods make a sample or choose features for each metric.
        plain = [each for each in methods if isinstance(each, Linear) and not (each.fit or each.requires)]
        for where in question.periods if question.metric.is_from_moments else []:
            contrast = question.plain_contrast(where)
            for method in plain:
                batches[method, kind(contrast)].append((question, where, contrast))
    for (method, _), asked in batches.items():
        _solve(method, asked)


def _solve(method: Linear, asked: Sequence[_Asked]) -> None:
    """One metric that is refused stops its whole batch, so the halves are then tried apart."""
    if len(asked) < 2:
        return
    with suppress(Unavailable, np.linalg.LinAlgError):
        strata = linear_strata(Batch(*(contrast for *_, contrast in asked)), method.slopes)
        for (question, where, _), stratum in zip(asked, strata, strict=True):
            question.solved[method.name, where] = stratum
        return
    _solve(method, asked[: len(asked) // 2])
    _solve(method, asked[len(asked) // 2 :])
