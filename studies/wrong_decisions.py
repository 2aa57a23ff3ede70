"""How often does a team that reads only the decision go wrong on misleading data, and what do the holds cost?

Every night of every trial goes through the package's own results, checks and decision.
"""

import argparse
from functools import partial

import numpy as np

from studies.harness import Report
from studies.recipes import misleading as data
from tests.harness.nights import experiment_of, nights, settings_with

GOAL, RATE = {"role": "goal"}, {"type": "conversion"}
ORDERS = {"orders": GOAL | {"type": "count", "fades": True}}
BASKET = {
    "revenue": {},
    "orders": {"type": "count"},
    "basket": GOAL | {"type": "ratio", "numerator": "revenue", "denominator": "orders"},
}
HARMLESS = {"goals": "none"}


def guardrail(margin, **keys):
    return {"role": "guardrail", "margin": margin} | keys


def first(*decisions):
    """The day of the first decision that a team acts on, if it is one of these."""

    def measure(played):
        acted_on = next((night for night in played if night.decision in ("ship", "stop")), None)
        return acted_on.day if acted_on and acted_on.decision in decisions else 0

    return measure


def ever(column, *values):
    """The first day on which the only metric's row has one of these values."""
    return lambda played: next(
        (night.day for night in played if next(iter(night.rows.values())).get(column) in values), 0
    )


def case(metrics, make, measure, days=28, only_days=None, cells=(), **changes):
    def trial(rng):
        arms = make(rng)
        by_population = {"not null:rating": arms[1]} if isinstance(arms, tuple) else {}
        return measure(nights(settings, experiment, arms[0] if by_population else arms, only_days, **by_population))

    settings = settings_with(metrics, days, **changes)
    experiment = experiment_of(settings, **{"ends_on_day": days} | dict(cells))
    return trial


def buyers(lift, scale=1.0):
    return partial(data.returning_buyers, lift=lift, scale=scale)


def novelty(day, age):
    return -0.03 + 0.13 * 0.5 ** (age / 2)


def paying(treated_share):
    arms = (0.05, partial(np.full, fill_value=10)), (0.005, partial(np.full, fill_value=100))
    return lambda rng: data.amounts(rng, 1000, 14, treated_share, *arms)


def skewed(treated_share):
    return lambda rng: data.amounts(
        rng, 1000, 14, treated_share, (0.05, partial(rng.lognormal, 3, 0.5)), (0.05, partial(rng.lognormal, 1.125, 2))
    )


def latency(rng):
    def slowed(units):
        return rng.lognormal(0, 0.5, units) + (rng.random(units) < 1 / 2000) * 200 * np.exp(0.125)

    return data.amounts(rng, 500, 14, 0.5, (1, partial(rng.lognormal, 0, 0.5)), (1, slowed))


def near_zero(rng):
    return data.amounts(rng, 2000, 28, 0.5, (1, partial(rng.normal, 0.05, 10)), (1, partial(rng.normal, 0.55, 10)))


SHIPS, STOPS, SAFE, VERDICT = (
    first("ship"),
    first("stop"),
    ever("guardrail_status", "safe"),
    ever("verdict", "better", "worse"),
)
LAST_OF_28 = {"only_days": [28], "inference": "fixed"}
RARE = {"y": guardrail(0.5, better="lower") | RATE}
TWO_GOALS = partial(data.rates, daily=2000, up=(0.1, 0.15), down=(0.1, -0.08))
NO_EFFECT = partial(data.rates, daily=2000, **dict.fromkeys("abcd", (0.1, 0)))
SLOW = guardrail(0.05, better="lower")
CAPPED = {"is_capped": True}

# Each is the data, what is counted, and the case.
MISLEADING = [
    (
        "+6% on weekdays, −15% at weekends",
        "ships",
        case(ORDERS, buyers(lambda day, age: np.where(day % 7 < 5, 0.06, -0.15)), SHIPS),
    ),
    ("+10% that fades to −3%", "ships", case(ORDERS, buyers(novelty), SHIPS)),
    ("the same, with a seventh of the units", "ships", case(ORDERS, buyers(novelty, 1 / 7), SHIPS)),
    (
        "+100% for five days, then −8%",
        "ships",
        case(ORDERS, buyers(lambda day, age: np.where(age < 5, 1, -0.08)), SHIPS),
    ),
    (
        "half of the low ratings are hidden",
        "ships",
        case({"rating": GOAL | {"nulls": "drop"}}, data.hidden_ratings, SHIPS),
    ),
    (
        "small orders are lost, 56,000 units",
        "ships",
        case(BASKET, partial(data.lost_small_orders, units=56_000), SHIPS),
    ),
    (
        "small orders are lost, 14,000 units",
        "ships",
        case(BASKET, partial(data.lost_small_orders, units=14_000), SHIPS),
    ),
    ("a cap hides lost whales", "ships", case({"revenue": GOAL | CAPPED}, data.lost_whales, SHIPS)),
    ("the same, fixed horizon", "ships", case({"revenue": GOAL | CAPPED}, data.lost_whales, SHIPS, **LAST_OF_28)),
    (
        "the same, as a guardrail with a margin of 2%",
        "safe",
        case({"revenue": guardrail(0.02) | CAPPED}, data.lost_whales, SAFE),
    ),
    ("6% of non-converters are lost", "ships", case({"converted": GOAL | RATE}, data.lost_non_converters, SHIPS)),
    (
        "the same, with an allocation",
        "ships",
        case({"converted": GOAL | RATE}, data.lost_non_converters, SHIPS, cells={"allocation": "control:1,b:1"}),
    ),
    ("5% pay 10 against 0.5% pay 100, 50/50", "has a verdict", case({"y": GOAL}, paying(0.5), VERDICT, 14)),
    ("the same, 90/10", "has a verdict", case({"y": GOAL}, paying(0.1), VERDICT, 14)),
    (
        "a 0.1% rate at its margin, 90/10, fixed",
        "safe",
        case(RARE, partial(data.rates, daily=5000, treated_share=0.1, y=(0.001, 0.5)), SAFE, **LAST_OF_28),
    ),
    (
        "the same, 99/1",
        "safe",
        case(RARE, partial(data.rates, daily=5000, treated_share=0.01, y=(0.001, 0.5)), SAFE, **LAST_OF_28),
    ),
    ("1 unit in 2,000 is very slow, with `worst`", "safe", case({"y": SLOW | {"worst": 228}}, latency, SAFE, 14)),
    ("the same, with no `worst`", "safe", case({"y": SLOW}, latency, SAFE, 14)),
    *(
        (
            f"a 30% rate is {harm:.1%} worse, margin 2%",
            "stops",
            case({"y": guardrail(0.02) | RATE}, partial(data.rates, daily=20_000, y=(0.3, -harm)), STOPS),
        )
        for harm in (0.01, 0.015, 0.03)
    ),
    ("two goals, +15% and −8%", "ships", case({"up": GOAL | RATE, "down": GOAL | RATE}, TWO_GOALS, SHIPS)),
    (
        "the same, with a margin of 8%",
        "ships",
        case({"up": GOAL | RATE, "down": GOAL | RATE | {"margin": 0.08}}, TWO_GOALS, SHIPS),
    ),
    (
        "no effect, `fixed` with no end date",
        "ships",
        case(
            {"a": GOAL | RATE},
            partial(data.rates, daily=2000, a=(0.1, 0)),
            SHIPS,
            cells={"ends_on_day": None},
            inference="fixed",
        ),
    ),
    (
        "no effect, `fixed`, three guardrails",
        "stops",
        case({"a": GOAL | RATE} | dict.fromkeys("bcd", guardrail(None) | RATE), NO_EFFECT, STOPS, inference="fixed"),
    ),
    ("a guardrail near zero truly gains", "safe", case({"y": guardrail(0.02)}, near_zero, SAFE)),
    ("equal means, one far more skewed, 50/50", "has a verdict", case({"y": GOAL}, skewed(0.5), VERDICT, 14)),
    ("the same, 90/10", "has a verdict", case({"y": GOAL}, skewed(0.1), VERDICT, 14)),
]


def wins_or_ships(played):
    """Whether the goal is ever better, whether it would ship but for the holds, and the day on which it does."""
    has_won = would_ship = False
    for night in played:
        has_won |= any(row["verdict"] == "better" for row in night.rows.values())
        would_ship |= night.decision in ("ship", "review")
        if night.decision == "ship":
            return has_won, would_ship, night.day
    return has_won, would_ship, 0


SOUND = [
    ("a steady +5%", case(ORDERS, buyers(lambda day, age: 0.05), wins_or_ships)),
    ("+15% that fades to +5%", case(ORDERS, buyers(lambda day, age: 0.05 + 0.1 * 0.5 ** (age / 2)), wins_or_ships)),
    ("+30% on the first day only", case(ORDERS, buyers(lambda day, age: 0.3 * (age == 0)), wins_or_ships)),
    ("a steady +5%, with a twentieth of the units", case(ORDERS, buyers(lambda day, age: 0.05, 0.05), wins_or_ships)),
    ("the same, `hybrid`", case(ORDERS, buyers(lambda day, age: 0.05, 0.05), wins_or_ships, inference="hybrid")),
    ("the same, `fixed`", case(ORDERS, buyers(lambda day, age: 0.05, 0.05), wins_or_ships, **LAST_OF_28)),
    (
        "capped revenue, +8% throughout, `fixed`",
        case(
            {"revenue": GOAL | CAPPED}, partial(data.lost_whales, treat=lambda x: 1.08 * x), wins_or_ships, **LAST_OF_28
        ),
    ),
]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=2000)
    trials, report = parser.parse_args().trials, Report()

    def play(trial):
        rng = np.random.default_rng(0)
        return np.array([trial(rng) for _ in range(trials)])

    def cost(trial):
        has_won, would_ship, day = play(trial).T
        return *(f"{each.mean():.1%}" for each in (has_won, would_ship, day > 0)), f"{day[day > 0].mean():.1f}"

    rows = ([name, counted, f"{(play(trial) > 0).mean():.1%}"] for name, counted, trial in MISLEADING)
    report.table(f"Misleading data, in {trials:,} trials with nightly looks.", ["data", "counted", "trials"], rows)
    rows = ([name, *cost(trial)] for name, trial in SOUND)
    report.table(
        "Sound experiments.",
        ["true lift", "better on some night", "ships or is held", "ships", "on day, on average"],
        rows,
    )


if __name__ == "__main__":
    main()
