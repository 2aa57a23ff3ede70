"""Experiments as teams run them, which textbook intervals get wrong. Each recipe draws one as a dict of columns.

Every recipe has `arm` (0 is control), `day` of entry (0 to 13), the outcome `y` and a `pre` value.
Unless it is given a lift, no recipe has a true effect on the metric.
"""

import numpy as np

DAYS = 14


def _assigned(rng, units, treated=0.5):
    return {"arm": (rng.random(units) < treated).astype(int), "day": np.arange(units) * DAYS // units}


def _orders(rng, day, arm, lift):
    """A unit orders every day from its entry, so early units have more. `daily` has a column for each day."""
    rate = 0.05 * rng.gamma(0.5, 2, len(day))
    daily = rng.poisson((rate * (1 + lift * (arm > 0)))[:, None] * (np.arange(DAYS) >= day[:, None]))
    columns = {"arm": arm, "day": day, "period": 1 + (day >= DAYS // 2)}
    return columns | {"y": daily.sum(axis=1), "pre": rng.poisson(30 * rate), "daily": daily}


def ramp(rng, units=14_000, lift=0.0):
    """The treatment gets 10% of the first week's units, and 50% of the second's."""
    day = np.arange(units) * DAYS // units
    return _orders(rng, day, (rng.random(units) < np.where(day < DAYS // 2, 0.1, 0.5)).astype(int), lift)


def late_arm(rng, units=14_000):
    """An equal split, to which arm 2 is added in the second week."""
    day = np.arange(units) * DAYS // units
    return _orders(rng, day, rng.integers(np.where(day < DAYS // 2, 2, 3)), 0.0)


def conversions(rng, units=40_000, rate=0.002, treated=0.1, lift=0.0):
    """Units differ in their chance of converting, which is the same before and during the experiment."""
    columns, chance = _assigned(rng, units, treated), rate * rng.standard_exponential(units)
    converted = rng.random(units) < chance * (1 + lift * columns["arm"])
    return columns | {"y": converted.astype(float), "pre": (rng.random(units) < chance).astype(float)}


def revenue(rng, units=100_000, treated=0.1):
    """2% buy, for lognormal(3, 2) amounts. Half of an amount's log variance is the unit's own and lasts."""
    columns = conversions(rng, units, 0.02, treated)
    buyers = np.flatnonzero(columns["y"] + columns["pre"])
    wealth = rng.normal(3, 2**0.5, len(buyers))
    for name in ("y", "pre"):
        columns[name][buyers] *= rng.lognormal(wealth, 2**0.5)
    return columns


def split_again(rng, outcome, pre, treated=0.1):
    """Real units, in a random order and with new arms."""
    order = rng.permutation(len(outcome))
    return _assigned(rng, len(outcome), treated) | {"y": outcome[order], "pre": pre[order]}


def segments(rng, units=100_000, count=20):
    """3% convert, and the segments' sizes follow Zipf's law."""
    sizes = 1 / np.arange(1, count + 1)
    return conversions(rng, units, 0.03) | {"segment": rng.choice(count, units, p=sizes / sizes.sum())}


def whales(rng, units=10_000, spread=2.0, treated=0.1):
    activity = rng.lognormal(0, spread, units)
    y, pre = activity * rng.lognormal(0, 0.5, (2, units))
    return _assigned(rng, units, treated) | {"y": y, "pre": pre}


def outlier(rng, units=10_000):
    columns = whales(rng, units, spread=1.0, treated=0.5)
    columns["pre"][rng.integers(units)] = 5_000
    return columns


def heavy_ratio(rng, units=10_000, treated=0.5):
    """The metric is `y` over `denominator`. A unit keeps its rate, and roughly its size, from before."""
    rate, size = rng.beta(2, 18, units), rng.lognormal(0, 2.5, units)
    pre = rate * size * rng.lognormal(0, 0.5, units)
    return _assigned(rng, units, treated) | {"y": rate * size, "denominator": size, "pre": pre}


def tied_counts(rng, units=1_000, treated=0.5):
    """For the median, which lies almost exactly between 2 and 3."""
    y, pre = rng.poisson(2.7, (2, units))
    return _assigned(rng, units, treated) | {"y": y, "pre": pre}


def tied_prices(rng, units=1_000, treated=0.5):
    """For the 0.95 quantile, which lies exactly between the two lower prices."""
    y, pre = rng.choice([0.0, 10.0, 25.0, 60.0], (2, units), p=[0.9, 0.05, 0.03, 0.02])
    return _assigned(rng, units, treated) | {"y": y, "pre": pre}


def uneven_clusters(rng, clusters=30):
    """So many clusters an arm, with lognormal(3, 1.5) sizes. Part of each effect was there before."""
    sizes = np.ceil(rng.lognormal(3, 1.5, 2 * clusters)).astype(int)
    cluster = np.repeat(np.arange(2 * clusters), sizes)
    now = rng.normal(size=2 * clusters)[cluster] + 3 * rng.normal(size=len(cluster))
    other = rng.normal(size=2 * clusters)[cluster] + 3 * rng.normal(size=len(cluster))
    columns = {"arm": cluster % 2, "day": cluster // 2 * DAYS // clusters, "cluster": cluster}
    return columns | {"y": 10 + now, "pre": 10 + 0.6 * now + 0.8 * other}


def rare_conversions(rng, units=40_000, lift=0.3):
    return conversions(rng, units, rate=0.01, treated=0.5, lift=lift)


def opt_in(rng, units=20_000):
    """About 2% of treated units opt in, driven by a current interest that is not observed and raises `y`."""
    columns, (habit, interest) = _assigned(rng, units), rng.normal(size=(2, units))
    would = rng.random(units) < 1 / (1 + np.exp(4.45 - 0.5 * habit - interest))
    y, pre = rng.poisson(np.exp(0.5 * habit + 0.5 * interest)), rng.poisson(np.exp(0.5 * habit))
    return columns | {"y": y, "pre": pre, "triggered": (would & (columns["arm"] == 1)).astype(float)}


def cannibal(rng, units=40_000, moved=0.05):
    """The treatment moves a share of the larger, noisier component to `first`. The whole, `y`, is unchanged."""
    columns, activity = _assigned(rng, units), rng.gamma(4, 0.25, units)
    first, second, pre = activity * rng.gamma(2, [[1.5], [3.5], [5.0]], (3, units))
    return columns | {"y": first + second, "first": first + moved * second * columns["arm"], "pre": pre}
