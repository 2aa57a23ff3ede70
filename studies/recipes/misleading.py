"""Data on which a careless decision goes wrong. Each function gives both arms' sums, night by night."""

import numpy as np

from tests.harness.nights import Sums
from tightlift.catalogue.layout import FADE_SPANS

DAYS = 28
CAP = 658  # This is the 99th percentile of the amounts in `lost_whales`.


def _split(rng, daily, days=DAYS, treated_share=0.5):
    """Each day's new units in control and in the treatment, assigned at random."""
    units = np.broadcast_to(daily, days).astype(int)
    treated = rng.binomial(units, treated_share)
    return units - treated, treated


def _days_of(counts):
    return np.arange(len(counts)).repeat(counts)


def returning_buyers(rng, lift, scale=1.0):
    """Orders a day are Poisson with a mean of 0.2 times Exp(1), from a Monday. `lift` is of the day and the unit's age.

    A day's new units are drawn together, which is exact for the totals. Their sums of products take their expected
    values given those totals, which is close at these sizes.
    """
    entry, day = np.ogrid[:DAYS, :DAYS]
    age = day - entry
    spans = [age >= 0, *((age >= first) & (age < (last or DAYS)) for first, last in FADE_SPANS.values())]
    names = ("orders", *(f"orders [{kind}]" for kind in FADE_SPANS))
    arms = []
    for is_treated, new_units in enumerate(_split(rng, scale * 2 * (20_000 * 0.85 ** np.arange(DAYS) + 2000))):
        rate = 0.2 * (age >= 0) * (1 + is_treated * lift(day, np.maximum(age, 0)))
        orders = rng.poisson(rate * rng.gamma(new_units)[:, None])
        means = np.array([(rate * span).cumsum(axis=1) for span in spans])
        shared = np.array([[(rate * (one & other)).cumsum(axis=1) for other in spans] for one in spans])
        expected = np.einsum("e,fed->df", new_units, means)
        products = np.einsum("e,fged->dfg", new_units, shared + 2 * means[:, None] * means[None, :])
        totals, units = np.array([(orders * span).sum(axis=0).cumsum() for span in spans]).T, new_units.cumsum()
        products += (np.einsum("df,dg->dfg", totals, totals) - np.einsum("df,dg->dfg", expected, expected)) / units[
            :, None, None
        ]
        arms.append(Sums(names, units, totals, products, np.einsum("e,fed->df", new_units, means / (1 + means))))
    return arms


def hidden_ratings(rng, units=20_000, hidden=0.5):
    """Ratings are uniform on 1 to 5, and 40% are known. The treatment hides some of the 1s and 2s."""
    everyone, known = [], []
    for is_treated, new_units in enumerate(_split(rng, units / DAYS)):
        day = _days_of(new_units)
        rating = rng.integers(1, 6, len(day))
        is_known = rng.random(len(day)) < 0.4 * (1 - is_treated * hidden * (rating <= 2))
        everyone.append(Sums.of_rates(new_units, seen=new_units))
        known.append(Sums.of_rows(np.bincount(day[is_known], minlength=DAYS), day[is_known], rating=rating[is_known]))
    return everyone, known


def lost_small_orders(rng, units, lost_under=12):
    """A fifth of the units place one order of LN(3, 0.7), and the treatment loses the small ones."""
    arms = []
    for is_treated, new_units in enumerate(_split(rng, units / DAYS)):
        day = _days_of(rng.binomial(new_units, 0.2))
        amount = rng.lognormal(3, 0.7, len(day))
        is_placed = amount >= is_treated * lost_under
        arms.append(Sums.of_rows(new_units, day, revenue=amount * is_placed, orders=is_placed))
    return arms


def lost_whales(rng, treat=lambda x: np.where(x < CAP, 1.08 * x, np.maximum(0.4 * x, 592))):
    """Of 560,000 units, 5% buy LN(3, 1.5). By default the treatment adds 8% under the cap, and loses more above it."""
    arms = []
    for is_treated, new_units in enumerate(_split(rng, 20_000)):
        day = _days_of(rng.binomial(new_units, 0.05))
        amount = rng.lognormal(3, 1.5, len(day))
        amount = treat(amount) if is_treated else amount
        arms.append(Sums.of_rows(new_units, day, **{"revenue": np.minimum(amount, CAP), "revenue [uncapped]": amount}))
    return arms


def lost_non_converters(rng):
    """Half of 140,000 units convert, and the treatment loses 6% of those who do not."""
    arms = []
    for is_treated, new_units in enumerate(_split(rng, 5000)):
        converted = rng.binomial(new_units, 0.5)
        lost = rng.binomial(new_units - converted, 0.06 * is_treated)
        arms.append(Sums.of_rates(new_units - lost, converted=converted))
    return arms


def rates(rng, daily, treated_share=0.5, **truths):
    """Each metric is given as its rate in control and its lift."""
    return [
        Sums.of_rates(
            new_units,
            **{name: rng.binomial(new_units, rate * (1 + is_treated * lift)) for name, (rate, lift) in truths.items()},
        )
        for is_treated, new_units in enumerate(_split(rng, daily, treated_share=treated_share))
    ]


def amounts(rng, daily, days, treated_share, *arms):
    """Each arm is given as the share of its units that have an amount, and a function that draws so many."""
    found = []
    for new_units, (share, draw) in zip(_split(rng, daily, days, treated_share), arms, strict=True):
        day = _days_of(rng.binomial(new_units, share))
        found.append(Sums.of_rows(new_units, day, y=draw(len(day))))
    return found
