"""Tests of how units are split between arms, which keep their level however many nights they are run."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

import numpy as np
import scipy

from tightlift.stats.hypothesis_tests import sample_ratio_p_value
from tightlift.stats.moments import Array

# Each is a prior's worth in units. A small one finds gross faults early, and a large one slight faults in large tests.
CONCENTRATIONS = (10.0, 1e3, 1e5)
# A suggested split is rounded to the first of these steps, in percent, that the counts do not contradict.
ROUNDING_STEPS = (25, 10, 5, 1, 0.1, 0.01)
# People give one arm one of these shares, or all but one of them, and the other arms equal shares of the rest.
USUAL_SHARES = (1 / 2, 0.4, 1 / 3, 0.3, 0.25, 0.2, 0.15, 0.1, 0.05, 0.02, 0.01, 0.005, 0.001)


def log_evidence(counts: Array, shares: Array, prior: Array) -> float:
    """Lindon and Malek's Bayes factor of a Dirichlet prior against the planned shares."""

    def log_beta(values: Array) -> float:
        return float(scipy.special.gammaln(values).sum() - scipy.special.gammaln(values.sum()))

    return log_beta(prior + counts) - log_beta(prior) - float(counts @ np.log(shares))


def sequential_ratio_p_value(counts: Sequence[float], weights: Sequence[float]) -> float:
    """A sound split falls below any level, on any night at all, with at most that probability."""
    observed, planned = np.array(counts, dtype=float), np.array(weights, dtype=float)
    if observed[planned == 0].any():
        return 0.0
    observed, shares = observed[planned > 0], planned[planned > 0] / planned.sum()
    evidence = [log_evidence(observed, shares, each * shares) for each in CONCENTRATIONS]
    return float(np.exp(min(np.log(len(evidence)) - scipy.special.logsumexp(evidence), 0)))


def unlike_p_values(inside: Array, total: Array) -> Array:
    """For each row of arm counts, whether some arm's share in it differs from its share of the rest of `total`.

    This is the likelihood-ratio test, whose far tail stays right at small counts where Pearson's does not.
    """

    def log_likelihood(own: Array) -> Array:
        size = own.sum(axis=-1, keepdims=True)
        return scipy.special.xlogy(own, own) + _xlogx(size - own) - scipy.special.xlogy(size, size)

    outside = np.maximum(total - inside, 0)
    statistic = 2 * (log_likelihood(inside) + log_likelihood(outside) - log_likelihood(total))
    tests = len(total) if len(total) > 2 else 1
    return np.minimum(scipy.special.chdtrc(1, np.maximum(statistic.max(axis=-1), 0)) * tests, 1)


def _xlogx(values: Array) -> Array:
    return scipy.special.xlogy(np.maximum(values, 0), np.maximum(values, 0))


def oddest_days(table: Array) -> tuple[float, range]:
    """The run of days that is split most unlike the others, with its p-value at this one look.

    `table` has a row for each day and a column for each arm. The runs tried are those that reach the last day, which
    find a lasting change, and blocks of 1, 2, 4 and more days, which find a passing one.
    """
    days = len(table)
    widths = [2**power for power in range(days.bit_length())]
    blocks = {(start, min(start + width, days)) for width in widths for start in range(0, days, width)}
    # A run from the first day is the same test as the rest of the days, which are already among the runs.
    runs = sorted({(start, days) for start in range(1, days)} | {run for run in blocks if run[0] > 0})
    if not runs:
        return 1.0, range(days)
    starts, ends = np.array(runs).T
    so_far = np.vstack([np.zeros(table.shape[1]), table.cumsum(axis=0)])
    p_values = unlike_p_values(so_far[ends] - so_far[starts], so_far[-1])
    tied = np.flatnonzero(p_values <= p_values.min())
    # Stark changes all have a p-value of zero, and then the widest gap in shares weighted by size decides.
    inside = (so_far[ends] - so_far[starts])[tied]
    size, total = inside.sum(axis=1), so_far[-1].sum()
    surplus = np.abs(inside - np.outer(size, so_far[-1] / total)).max(axis=1)
    best = tied[np.argmax(surplus**2 / np.maximum(size * (total - size), 1))]
    return min(float(p_values[best]) * len(runs), 1.0), range(starts[best], ends[best])


def steady_runs(table: Array, level: float) -> list[range]:
    """The days, cut into runs within which the split does not change at this level."""

    def cuts(first: int, last: int) -> Iterator[int]:
        p_value, run = oddest_days(table[first:last])
        if p_value < level:
            edges = sorted({first, first + run.start, first + run.stop, last})
            yield from edges[1:-1]
            for start, end in pairwise(edges):
                yield from cuts(start, end)

    # A block's edge may fall inside a steady stretch, so neighbours that are split alike are joined again.
    edges = [0, *sorted(cuts(0, len(table))), len(table)]
    while len(edges) > 3:
        alike = [
            unlike_p_values(table[start:middle].sum(axis=0), table[start:end].sum(axis=0))
            for start, middle, end in zip(edges, edges[1:], edges[2:], strict=False)
        ]
        if max(alike) < level:
            break
        del edges[1 + int(np.argmax(alike))]
    return [range(start, end) for start, end in pairwise(edges)]


def likely_percentages(counts: Array) -> Array:
    """The roundest split that fits the counts. An arm with no units is taken to be closed."""
    shares, is_open = 100 * counts / counts.sum(), counts > 0
    rounded = [is_open * np.round(100 / is_open.sum()), *(np.round(shares / step) * step for step in ROUNDING_STEPS)]
    fits = (
        each
        for number, each in enumerate(rounded)
        if (number == 0 or np.isclose(each.sum(), 100)) and sample_ratio_p_value(list(counts), list(each)) > 0.01
    )
    return next(fits, shares)


def nearest_plan(counts: Sequence[float], level: float) -> list[float]:
    """The shares that a person would most likely have planned: equal ones, unless the counts reject them."""
    arms = len(counts)
    plans = [[1 / arms] * arms]
    if sample_ratio_p_value(counts, plans[0]) >= level:
        return plans[0]
    for share in (*USUAL_SHARES, *(1 - share for share in USUAL_SHARES)):
        rest = (1 - share) / (arms - 1)
        plans += [[share if arm == odd else rest for arm in range(arms)] for odd in range(arms)]
    tenths = [round(10 * count / sum(counts)) for count in counts]
    plans += [[tenth / 10 for tenth in tenths]] if sum(tenths) == 10 and all(tenths) else []
    return max(plans, key=lambda plan: float(np.dot(counts, np.log(plan))))


def arms_at_fault(
    p_value_of: Callable[[list[str]], float], arms: Sequence[str], control: str | None, level: float
) -> tuple[str, ...]:
    """The treatment arms that explain a failed test of all the arms, or none where control may be at fault.

    `p_value_of` makes the same test of some of the arms.
    """
    treatments = [arm for arm in arms if arm != control]
    if control is None or control not in arms or len(treatments) < 2:
        return ()
    against_control = {arm: p_value_of([control, arm]) for arm in treatments}
    odd = [arm for arm in treatments if against_control[arm] < level] or [
        min(treatments, key=against_control.__getitem__)
    ]
    rest = [arm for arm in arms if arm not in odd]
    return tuple(odd) if len(rest) > 1 and p_value_of(rest) >= max(level, p_value_of(treatments)) else ()
