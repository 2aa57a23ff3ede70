"""Do 95% intervals for the effect and the lift cover the truth in 94-96% of experiments?"""

from dataclasses import dataclass

import numpy as np

from studies.harness import (
    COVARIATES,
    MEAN_REVENUE,
    MEAN_VISITS,
    METHODS,
    PER_VISIT,
    REVENUE,
    Report,
    contrast_of,
    covers,
    estimate,
    shoppers,
)

TRIALS = 10_000
# With half the trials, the edges of the target are still three standard errors away.
SLOW, SLOW_TRIALS = ["lasso", "elastic_net"], 5_000


@dataclass(frozen=True)
class Scenario:
    added: float = 0
    factor: float = 1
    ratio: bool = False
    units: int = 2000
    spurious: int = 0


SCENARIOS = {
    "no effect": Scenario(),
    "adds 100%": Scenario(added=MEAN_REVENUE),
    "doubles": Scenario(factor=2),
    "doubles a ratio": Scenario(factor=2, ratio=True),
}
CROWDED = Scenario(factor=2, units=600, spurious=16)


def coverage(scenario, methods, trials, seed):
    """For each method, the share of intervals that hold the true effect, and the true lift."""
    rng = np.random.default_rng(seed)
    lift = scenario.factor - 1 + scenario.added / MEAN_REVENUE
    effect = lift * MEAN_REVENUE / (MEAN_VISITS if scenario.ratio else 1)
    hits = np.zeros((len(methods), 2))
    for _ in range(trials):
        columns, treated = shoppers(rng, scenario.units), rng.random(scenario.units) < 0.4
        columns["revenue"][treated] = scenario.factor * columns["revenue"][treated] + scenario.added
        spurious = {f"noise_{k}": rng.normal(size=scenario.units) for k in range(scenario.spurious)}
        metric = PER_VISIT if scenario.ratio else REVENUE
        contrast = contrast_of(columns | spurious, treated, metric, [*COVARIATES, *spurious])
        for row, method in zip(hits, methods, strict=True):
            row += covers(estimate(contrast, method), effect, lift)
    return dict(zip(methods, hits / trials, strict=True))


def main():
    report, cells = Report(), {method: [] for method in METHODS}
    fast = [method for method in METHODS if method not in SLOW]
    for seed, scenario in enumerate(SCENARIOS.values()):
        if scenario.ratio:  # it has no prediction, and tunes the slow methods as it does ridge
            found = coverage(scenario, [method for method in fast if method != "cupac"], TRIALS, seed)
        else:
            found = coverage(scenario, fast, TRIALS, seed) | coverage(scenario, SLOW, SLOW_TRIALS, seed)
        for method, row in cells.items():
            row.append(" / ".join(report.checked(share, 0.94, 0.96) for share in found.get(method, [])))
    report.table(
        "Coverage of effect / lift with 2,000 units, 40% of them treated. Target 94-96%.",
        ["method", "trials", *SCENARIOS],
        [[method, f"{SLOW_TRIALS if method in SLOW else TRIALS:,}", *row] for method, row in cells.items()],
    )
    crowded = coverage(CROWDED, ["lin", "ridge", "pcr"], SLOW_TRIALS, len(SCENARIOS))
    report.table(
        f"The same with 600 units and 20 covariates, in {SLOW_TRIALS:,} trials. No target.",
        ["method", "effect", "lift"],
        [[method, *(f"{share:.1%}" for share in shares)] for method, shares in crowded.items()],
    )
    report.finish()


if __name__ == "__main__":
    main()
