"""Do winners keep their shrunk lifts, and do arms win as often as chance_to_win says?"""

import numpy as np

from studies.harness import ALPHA, Report
from tightlift.stats.comparison import of_independent_arms
from tightlift.stats.shrinkage import Lift, learn_prior
from tightlift.stats.spending import Rule

TEAMS, NEW_EXPERIMENTS = 300, 60
TRUTHS = {
    "normal, sd 2%": lambda rng, size: rng.normal(0, 0.02, size),
    "t with 3 degrees of freedom, scale 1%": lambda rng, size: 0.01 * rng.standard_t(3, size),
    "half null, half Laplace with scale 2%": lambda rng, size: rng.laplace(0, 0.02, size) * (rng.random(size) < 0.5),
}


def measure(rng, lifts, errors):
    """Comparisons of arms whose means have these errors. Past ones are unadjusted, and so noisier."""
    for lift, se in zip(lifts, errors, strict=True):
        variances = np.full(2, se**2 / 2)
        yield of_independent_arms(rng.normal([1, 1 + lift], np.sqrt(variances)), variances, np.full(2, 1e4))


def winners(truth, history):
    """The true, plain and shrunk lift and the chance to win of each significant win, over many teams."""
    rng, rule, found = np.random.default_rng(0), Rule(ALPHA, 10_000, is_sequential=False), []
    for _ in range(TEAMS):
        past = measure(rng, truth(rng, history), 1.25 * rng.uniform(0.008, 0.025, history))
        prior, lifts = learn_prior([[Lift.of(each)] for each in past]), truth(rng, NEW_EXPERIMENTS)
        for lift, comparison in zip(lifts, measure(rng, lifts, rng.uniform(0.008, 0.025, len(lifts))), strict=True):
            if comparison.effect > 0 and rule.intervals(comparison, 10_000).p_value < ALPHA:
                posterior = prior.posterior(own := Lift.of(comparison))
                found.append((lift, own.value, posterior.mean, posterior.probability_positive))
    return np.array(found).T


def main():
    report, rows = Report(), []
    for name, truth in TRUTHS.items():
        for history in (0, 10, 40, 200):
            true, plain, shrunk, chance = winners(truth, history)
            plain_error, error = plain.mean() / true.mean() - 1, shrunk.mean() / true.mean() - 1
            rows.append(
                [
                    name,
                    history,
                    f"{len(true):,}",
                    report.checked(plain_error, low=0.1, form="+.1%"),
                    report.checked(error, -0.1, 0.1, "+.1%") if history else f"{error:+.1%}",
                    f"{chance.mean():.1%}",
                    f"{(true > 0).mean():.1%}",
                ]
            )
    report.table(
        "Winners' mean estimate against their mean true lift. Target, given a history: shrunk within 10%, plain not.",
        ["true lifts", "past experiments", "winners", "plain", "shrunk", "chance_to_win", "truly better"],
        rows,
    )
    report.finish()


if __name__ == "__main__":
    main()
