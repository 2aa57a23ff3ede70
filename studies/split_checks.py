"""How often do the checks that can fail call a sound experiment invalid, and how often do they catch a ramp?"""

import numpy as np

from studies.harness import Report
from tests.harness.looks import FIRST_DAY, experiment_with, look_of
from tightlift.checks.validity import is_valid

LOOKS, TRIALS = 60, 3000
RAMP = "control:90,b:10; from 2026-03-08 control:50,b:50; from 2026-03-20 control:1,b:1,c:1"
# Each has its allocation, its units a day, and the share of every arm that is also seen in another.
SOUND = {
    "50/50, 1,000 a day": ("control:50,b:50", 1000, 0),
    "99/1, 100 a day": ("control:99,b:1", 100, 0),
    "three arms, 10 a day": ("control:2,b:1,c:1", 10, 0),
    "50/50, 100,000 a day, 2% in both arms": ("control:50,b:50", 100_000, 0.02),
    "a declared ramp with a late arm": (RAMP, 1000, 0),
}


def entries(rng, allocation, daily, days):
    experiment = experiment_with(allocation)
    table = []
    for day in range(days):
        weights = experiment.allocation[len(experiment.period_starts(FIRST_DAY + day))].weights
        shares = np.array([weights.get(arm, 0) for arm in ("control", "b", "c")])
        table.append(rng.multinomial(rng.poisson(daily) + 1, shares / shares.sum()))
    return np.array(table)


def is_ever_invalid(rng, allocation, daily, leaving):
    experiment, table = experiment_with(allocation), entries(rng, allocation, daily, LOOKS)
    left = rng.binomial(table, leaving).cumsum(axis=0)
    # Until a control unit has come, an experiment is rightly invalid for the lack of one.
    looks = (look_of(experiment, table[: day + 1], left[day]) for day in range(LOOKS) if table[: day + 1, 0].any())
    return not all(is_valid(experiment, look) for look in looks)


def is_missed(rng, true_allocation, declared):
    """Whether any look after an undeclared change is still valid."""
    experiment, table = experiment_with(declared), entries(rng, true_allocation, 1000, 14)
    return any(is_valid(experiment, look_of(experiment, table[: day + 1])) for day in range(7, 14))


def main():
    rng, report = np.random.default_rng(0), Report()
    rates = {name: np.mean([is_ever_invalid(rng, *design) for _ in range(TRIALS)]) for name, design in SOUND.items()}
    report.table(
        f"Sound experiments called invalid on any of {LOOKS} looks, in {TRIALS:,} trials. Target at most 0.5%.",
        ["experiment", "invalid"],
        [[name, report.checked(rate, high=0.005, form=".2%")] for name, rate in rates.items()],
    )
    changes = {
        "10% to 50%": "control:90,b:10; from 2026-03-08 control:50,b:50",
        "a third arm opens": "control:1,b:1; from 2026-03-08 control:1,b:1,c:1",
    }
    missed = {name: np.mean([is_missed(rng, true, None) for _ in range(TRIALS)]) for name, true in changes.items()}
    report.table(
        "Undeclared changes with no allocation that any later look lets pass. Target at most 5%.",
        ["change", "missed"],
        [[name, report.checked(rate, high=0.05, form=".2%")] for name, rate in missed.items()],
    )
    report.finish()


if __name__ == "__main__":
    main()
