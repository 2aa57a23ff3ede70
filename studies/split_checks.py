"""How often do the checks that can fail call a sound experiment invalid, and how often do they catch a ramp?"""

from functools import cache

import numpy as np

from studies.harness import Report
from tests.harness.looks import ARMS, FIRST_DAY, experiment_with, look_of
from tightlift.analysis.trigger_rates import ALARM
from tightlift.checks.validity import is_valid
from tightlift.stats.hypothesis_tests import sample_ratio_p_value
from tightlift.stats.splits import oddest_days, unlike_p_values

LOOKS, TRIALS = 60, 2000
RAMP = "control:90,b:10; from 2026-03-08 control:50,b:50; from 2026-03-20 control:1,b:1,c:1"
# Each has its allocation, its units a day, and the share of every arm that is also seen in another.
SOUND = {
    "50/50, 1,000 a day": ("control:50,b:50", 1000, 0),
    "99/1, 100 a day": ("control:99,b:1", 100, 0),
    "three arms, 10 a day": ("control:2,b:1,c:1", 10, 0),
    "50/50, 100,000 a day, 2% in both arms": ("control:50,b:50", 100_000, 0.02),
    "a declared ramp with a late arm": (RAMP, 1000, 0),
}


@cache
def planned(allocation):
    """Each day's period, and its shares of the arms."""
    experiment = experiment_with(allocation)
    periods = np.array([len(experiment.period_starts(FIRST_DAY + day)) for day in range(LOOKS)])
    weights = np.array([[experiment.allocation[each].weights.get(arm, 0) for arm in ARMS] for each in periods])
    return periods, weights / weights.sum(axis=1, keepdims=True)


def entries(rng, allocation, daily, days):
    return rng.multinomial(rng.poisson(daily, days) + 1, planned(allocation)[1][:days])


def could_fail(allocation, table, left):
    """A check fails only where its plain test raises the alarm, so no look is built before that.

    Earlier periods are complete, and were tested on their own last days. Only the first one loses units.
    """
    periods, shares = planned(allocation)
    today = len(table) - 1
    is_open = shares[today] > 0
    own = table[periods[: today + 1] == periods[today]][:, is_open]
    entered, gone = own.sum(axis=0), left[is_open] * (periods[today] == 0)
    return (
        sample_ratio_p_value(list(entered - gone), list(shares[today, is_open])) < ALARM
        or oddest_days(own[:, entered > 0].astype(float))[0] < ALARM
        or (gone.any() and unlike_p_values(gone, entered) < ALARM)
    )


def is_ever_invalid(rng, allocation, daily, leaving):
    experiment, table = experiment_with(allocation), entries(rng, allocation, daily, LOOKS)
    left, is_suspect = rng.binomial(table, leaving).cumsum(axis=0), False
    for day in range(LOOKS):
        so_far = table[: day + 1]
        is_suspect = is_suspect or could_fail(allocation, so_far, left[day])
        # Until a control unit has come, an experiment is rightly invalid for the lack of one.
        if is_suspect and so_far[:, 0].any() and not is_valid(experiment, look_of(experiment, so_far, left[day])):
            return True
    return False


def is_missed(rng, true_allocation, declared):
    """Whether any look after an undeclared change is still valid."""
    experiment, table = experiment_with(declared), entries(rng, true_allocation, 1000, 14)
    return any(is_valid(experiment, look_of(experiment, table[: day + 1])) for day in range(7, 14))


def main():
    rng, report = np.random.default_rng(0), Report()
    rates = ((name, np.mean([is_ever_invalid(rng, *design) for _ in range(TRIALS)])) for name, design in SOUND.items())
    report.table(
        f"Sound experiments called invalid on any of {LOOKS} looks, in {TRIALS:,} trials. Target at most 0.5%.",
        ["experiment", "invalid"],
        ([name, report.checked(rate, high=0.005, form=".2%")] for name, rate in rates),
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
