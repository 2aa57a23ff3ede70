"""A seeded bootstrap that redraws each arm's buckets of units and fits the weights anew."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tightlift.errors import Unavailable
from tightlift.fitting import stored
from tightlift.fitting.driver import together
from tightlift.fitting.expressions import ONE, look_up, remainder
from tightlift.fitting.requests import Fitting, Products, ask
from tightlift.fitting.units import BUCKET
from tightlift.stats.moments import Array
from tightlift.triggers.features import Features, triggered_flag
from tightlift.triggers.weights import Multiplicity, WeightProblem, Weights

GROUPS = 100
REPLICATES = 200
# Leaving out more failed replicates than this would hide the tails.
MOST_FAILURES = 4


@dataclass(frozen=True, eq=False)
class Replicate:
    times: Multiplicity
    weights: Weights


def refit(problem: WeightProblem, weights: Weights, seed: int) -> Fitting[list[Replicate]]:
    arms = sorted(problem.units.sample.arms)
    draws = np.random.default_rng(seed).multinomial(GROUPS, [1 / GROUPS] * GROUPS, (len(arms), REPLICATES))

    def replicate(counts: Array) -> Fitting[Replicate]:
        group = remainder(BUCKET, GROUPS)
        times = {arm: look_up(own, group) for arm, own in zip(arms, counts, strict=True)}
        return Replicate(times, (yield from problem.fit(times, near=weights)))

    outcomes = yield from together([replicate(counts) for counts in draws.swapaxes(0, 1)])
    failures = [outcome for outcome in outcomes if isinstance(outcome, Unavailable)]
    _require_few(failures)
    return [outcome for outcome in outcomes if not isinstance(outcome, Unavailable)]


def covariance_of_means(
    problem: WeightProblem, features: Features, replicates: Sequence[Replicate]
) -> Fitting[stored.Content]:
    """The joint covariance, arm after arm, of the means of the features and then the augmentations."""
    outcomes = yield from together([_means(problem, features, replicate) for replicate in replicates])
    _require_few([outcome for outcome in outcomes if isinstance(outcome, Unavailable)])
    means = np.array([outcome for outcome in outcomes if not isinstance(outcome, Unavailable)])
    # With few clusters some groups are empty, so the degrees of freedom count those expected to be filled.
    fewest = min(problem.units.sample.arms[arm].total.count for arm in (problem.control, problem.treatment))
    groups = max(GROUPS * (1 - (1 - 1 / GROUPS) ** fewest), 2)
    return {
        "covariance": stored.pack_symmetric(np.cov((means - means[0]).T) * groups / (groups - 1)),
        "dof": 1 / (1 / (groups - 1) + 1 / (len(means) - 1)),
    }


def _means(problem: WeightProblem, features: Features, replicate: Replicate) -> Fitting[Array]:
    units = problem.units
    weights = {
        problem.treatment: 1 - triggered_flag(units, problem.trigger),
        problem.control: replicate.weights.weight,
    }
    plain = [ONE, *features.formulas.values()]
    requests = []
    for arm in units.sample.arms:
        weight = weights.get(arm, ONE)
        weighted = [weight, *(weight * residual for residual in features.residuals)]
        requests.append(Products(units, arm, [replicate.times[arm]], [*plain, *weighted]))
    means = []
    for arm, (sums,) in zip(units.sample.arms, (yield from ask(requests)), strict=True):
        for own in (sums[: len(plain)], sums[len(plain) :]):
            if own[0] <= 0 and arm in weights:
                raise Unavailable("an arm has no units")
            means.append(own[1:] / own[0] if own[0] > 0 else np.zeros(len(own) - 1))
    return np.concatenate(means)


def _require_few(failures: Sequence[Unavailable]) -> None:
    if len(failures) > MOST_FAILURES:
        raise Unavailable(f"in too many bootstrap replicates, {failures[0]}")
