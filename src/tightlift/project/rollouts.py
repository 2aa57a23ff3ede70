"""Finding the day on which an experiment's flag was turned to one arm for everyone."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

import scipy

from tightlift.config.clock import DAY
from tightlift.config.experiments import Experiment, Rollout
from tightlift.project.logging_habits import ExposureDay

# The days after a rollout are compared with this many before it.
DAYS_BEFORE = 7
# Cached flags leave the other arms a few exposures, up to this share of what they used to get.
STRAGGLERS = 0.02
# After a rollout people keep coming. Under this share of the usual exposures, the experiment has only run dry.
LEAST_TRAFFIC = 0.2
# A day on which the other arms got under this share of their usual part was already touched by the rollout.
TILTED = 0.9
# The test is run every night, so it needs a very small p-value.
LEVEL = 1e-5
# A rollout during the last day shows once the other arms have missed this many exposures.
FEWEST_MISSED = 30


def find_rollout(
    experiment: Experiment, exposures: Sequence[ExposureDay], today: int, is_clustered: bool, known: Rollout | None
) -> Rollout | None:
    """`known` is what an earlier run found. It stands in for the days before the rollout once they have expired."""
    # A declared period may have any split, so only the last one that compares arms is searched.
    starts = [period.starts_at for period in experiment.allocation if sum(map(bool, period.weights.values())) > 1]
    first_day = experiment.clock.day_of(starts[-1]) if starts and starts[-1] is not None else 0
    by_day: dict[int, Counter[str]] = defaultdict(Counter)
    last_seen: dict[str, int] = {}
    for row in exposures:
        day = row.exposed_day
        if row.usable and row.variant and day is not None and first_day <= day <= today and experiment.holds(day):
            arm = row.variant.casefold()
            by_day[day][arm] += row.usable
            last_seen[arm] = max(last_seen.get(arm, 0), row.last_at or 0)
    days = sorted(by_day)
    if known and not any(day < known.day - 1 for day in days):
        is_undone = bool(days) and _share_of_others([by_day[days[-1]]], known.arm.casefold()) > STRAGGLERS
        return None if is_undone and days[-1] > known.day else known
    if len(days) < 2:
        return None

    table = [by_day[day] for day in days]
    arm = table[-1].most_common(1)[0][0]
    # Clusters such as time slots give one arm the end of a day by design.
    start = _first_day_alone(table, arm) or (None if is_clustered else _late_in_last_day(table, arm, last_seen))
    if start is None:
        return None
    if _daily_exposures(table[start : start + DAYS_BEFORE]) < LEAST_TRAFFIC * min(
        map(Counter.total, _before(table, start))
    ):
        return None
    while start > 1 and _is_tilted(table[start - 1 : start], _before(table, start - 1), arm, level=0.01):
        start -= 1
    spelled = max(row.variant for row in exposures if row.variant and row.variant.casefold() == arm)
    return Rollout(days[start], spelled)


def _first_day_alone(table: Sequence[Counter[str]], arm: str) -> int | None:
    """Where the last run of days begins on which only this arm was served, if the days before it were all shared."""
    start = len(table)
    while start and _share_of_others(table[start - 1 : start], arm) <= STRAGGLERS / 2:
        start -= 1
    before, after = _before(table, start), table[start : start + DAYS_BEFORE]
    if not before or not after or any(len(counts) < 2 for counts in before[-3:]):
        return None
    is_alone = _share_of_others(after, arm) <= STRAGGLERS * _share_of_others(before, arm)
    return start if is_alone and _is_tilted(table[start:], before, arm, LEVEL) else None


def _late_in_last_day(table: Sequence[Counter[str]], arm: str, last_seen: Mapping[str, int]) -> int | None:
    """The last day, if the other arms stopped during it. A rollout seldom waits for midnight."""
    last, before = len(table) - 1, _before(table, len(table) - 1)
    alone_for = last_seen[arm] - max((at for other, at in last_seen.items() if other != arm), default=last_seen[arm])
    missed = alone_for / DAY * _daily_exposures(before) * _share_of_others(before, arm)
    return last if missed >= FEWEST_MISSED and _is_tilted(table[last:], before, arm, LEVEL) else None


def _is_tilted(days: Sequence[Counter[str]], before: Sequence[Counter[str]], arm: str, level: float) -> bool:
    """Whether the other arms got clearly less of these days' exposures than they did before."""
    usual, share, total = _share_of_others(before, arm), _share_of_others(days, arm), sum(map(Counter.total, days))
    return share < TILTED * usual and scipy.special.bdtr(round(share * total), total, usual) < level


def _before(table: Sequence[Counter[str]], position: int) -> Sequence[Counter[str]]:
    return table[max(position - DAYS_BEFORE, 0) : position]


def _share_of_others(days: Sequence[Counter[str]], arm: str) -> float:
    return 1 - sum(counts[arm] for counts in days) / sum(map(Counter.total, days))


def _daily_exposures(days: Sequence[Counter[str]]) -> float:
    return sum(map(Counter.total, days)) / len(days)
