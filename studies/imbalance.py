"""Given chance imbalance before the experiment, is `difference` biased, and are the adjusted methods not?"""

import numpy as np

from studies.harness import COVARIATES, METHODS, REVENUE, Report, shoppers
from tightlift.audit import run_aa_tests
from tightlift.methods import LINEAR_METHODS
from tightlift.stats.moments import Moments
from tightlift.stats.sample import Sample

CONTROL_ARMS, UNITS, BUCKETS, SPLITS = 15, 10_000, 100, 200


def audited(rng, seed):
    """For each method: its false positives, and the measures in the two outer fifths of imbalance."""
    columns = shoppers(rng, UNITS)
    rows = np.column_stack(list(columns.values()))
    buckets = {number: Moments.of_rows(rows[number::BUCKETS]) for number in range(BUCKETS)}
    template = Sample(list(columns), {}, COVARIATES)
    methods = {method: LINEAR_METHODS[method] for method in METHODS}
    for audit in run_aa_tests(buckets, template, {"revenue": REVENUE}, methods, splits=SPLITS, seed=seed):
        outer = [audit.by_imbalance[0], audit.by_imbalance[-1]]
        measures = [[q.squared_error, q.median_distance, q.excess_fraction, q.coverage] for q in outer]
        yield audit.false_positive_rate, *np.mean(measures, axis=0)


def main():
    report, rng, rows = Report(), np.random.default_rng(0), []
    means = np.mean([list(audited(rng, seed)) for seed in range(CONTROL_ARMS)], axis=0)
    for method, (rate, error, distance, excess, coverage) in zip(METHODS, means, strict=True):
        bias_share = report.checked(distance / error, *((0.5, np.inf) if method == "difference" else (0, 0.1)))
        rows.append(
            [
                method,
                f"{rate:.1%}",
                f"{error:.5f}",
                f"{distance:.5f}",
                bias_share,
                f"{excess:.2f}",
                f"{coverage:.1%}",
            ]
        )
    report.table(
        f"{CONTROL_ARMS} control arms of {UNITS:,} units, each split {SPLITS} times. All but the false "
        "positives are for the outer fifths of imbalance.\nTarget for bias, the median distance over the "
        "squared error: above 50% for difference, below 10% for the rest.",
        [
            "method",
            "false positives",
            "squared error",
            "median distance",
            "bias",
            "excess fraction",
            "coverage",
        ],
        rows,
    )
    report.finish()


if __name__ == "__main__":
    main()
