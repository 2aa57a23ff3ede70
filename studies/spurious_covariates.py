"""Do five noise columns for each real covariate change the estimates? (Masoero et al., section 5.5)"""

import numpy as np

from studies.harness import COVARIATES, Report, contrast_of, estimate, shoppers

TRIALS, UNITS, SPURIOUS_FOLDS, LIFT = 100, 20_000, 5, 0.05
METHODS = ["lin", "ridge", "lasso", "elastic_net", "pcr"]


def trial(rng):
    """By method: the effect's change over itself and over its error, and that in variance removed."""
    columns, treated = shoppers(rng, UNITS), rng.random(UNITS) < 0.5
    columns["revenue"][treated] *= 1 + LIFT
    spurious = {
        f"{name}_{fold}": rng.normal(columns[name].mean(), columns[name].std(), UNITS)
        for name in COVARIATES
        for fold in range(SPURIOUS_FOLDS)
    }
    clean = contrast_of(columns, treated)
    noisy = contrast_of(columns | spurious, treated, covariates=[*COVARIATES, *spurious])
    plain = estimate(clean, "difference").effect_se ** 2
    for method in METHODS:
        before, after = estimate(clean, method), estimate(noisy, method)
        moved = abs(after.effect - before.effect)
        yield (
            moved / abs(before.effect),
            moved / before.effect_se,
            abs(before.effect_se**2 - after.effect_se**2) / plain,
        )


def main():
    report, rng = Report(), np.random.default_rng(0)
    medians = np.median([list(trial(rng)) for _ in range(TRIALS)], axis=0)
    report.table(
        f"Median change over {TRIALS} experiments of {UNITS:,} units. Targets: 0.1 errors, one point.",
        ["method", "effect", "in standard errors", "variance removed, points"],
        [
            [
                method,
                f"{share:.2%}",
                report.checked(errors, high=0.1, form=".3f"),
                report.checked(100 * lost, high=1, form=".3f"),
            ]
            for method, (share, errors, lost) in zip(METHODS, medians, strict=True)
        ],
    )
    report.finish()


if __name__ == "__main__":
    main()
