"""The checks on results, against row-level calculations and simulations whose truth is known."""

from functools import partial

import numpy as np
import pytest
from scipy import stats

from studies.recipes import misleading
from tests.harness.looks import FIRST_DAY
from tests.harness.nights import Sums, experiment_of, nights, settings_with
from tightlift.checks.missing_units import known_share
from tightlift.checks.trial import Trial
from tightlift.history.look import Block, Look
from tightlift.stats.plain_means import PlainMeans
from tightlift.stats.sample import Sample

GOAL = {"role": "goal"}


def test_the_z_of_a_fall_in_lift_agrees_with_the_bootstrap():
    random, treated = np.random.default_rng(0), np.arange(8000) % 2
    activity = random.exponential(size=8000)
    early, late = random.poisson([activity * (1 + 0.2 * treated), 2 * activity])

    def fall(rows):
        lifts = [own[rows][treated[rows] == 1].mean() / own[rows][treated[rows] == 0].mean() for own in (late, early)]
        return lifts[0] - lifts[1]

    means = PlainMeans([Sample.of_rows({"early": early, "late": late}, treated)], [1], ("0", "1"), ["early", "late"])
    estimate = means.lift(["late"]) - means.lift(["early"])
    spread = np.std([fall(random.integers(8000, size=8000)) for _ in range(1000)])
    assert estimate.value == pytest.approx(fall(np.arange(8000)))
    assert means.z(estimate) == pytest.approx(estimate.value / spread, rel=0.07)


def test_the_excess_beyond_what_the_capped_part_predicts_is_the_regressions():
    amounts, treated = np.random.default_rng(0).lognormal(3, 1.5, 8000), np.arange(8000) % 2
    below = np.minimum(amounts * (1 + 0.1 * treated), 658)
    excess = np.maximum(amounts - 658, 0)
    means = PlainMeans([Sample.of_rows({"a": excess, "b": below}, treated)], [1], ("0", "1"), ["a", "b"])
    fitted = np.linalg.lstsq(np.column_stack([np.ones(8000), below, treated]), excess, rcond=None)[0]
    assert means.beyond(means.effect(["a"]), means.effect(["b"])).value == pytest.approx(fitted[2])


def test_a_guardrail_whose_cap_hides_lost_whales_is_seldom_safe_in_its_first_week():
    random, metrics = np.random.default_rng(0), {"revenue": {"role": "guardrail", "margin": 0.02, "is_capped": True}}
    settings = settings_with(metrics)
    played = [next(nights(settings, experiment_of(settings), misleading.lost_whales(random), [7])) for _ in range(300)]
    assert np.mean([night.rows["revenue"]["guardrail_status"] == "safe" for night in played]) < 0.02


def share_p_value(groups, is_clustered=False):
    """`groups` has, for control and b, the sizes of what was randomised and how many of each have a known value."""
    blocks = []
    for arm, (sizes, known) in zip(["control", "b"], groups, strict=True):
        for population, own in [("(all)", sizes), ("not null:y", known[known > 0])]:
            keys, names = (population, "(all)", "(all)", 1, arm, 0), ["size"] if is_clustered else ["value:y"]
            blocks.append(Block(*keys, "count", None, [None], [None], [len(own)]))
            blocks.append(Block(*keys, "mean", None, names, [None], [own.mean()]))
            blocks.append(Block(*keys, "comoment", None, names, names, [own.var() * len(own)]))
    settings = settings_with({"y": {"nulls": "drop"}})
    object.__setattr__(settings.assignments, "cluster", "team" if is_clustered else None)
    (finding,) = known_share(Trial(settings, experiment_of(settings), Look("e", FIRST_DAY, blocks), "control", "b", ()))
    return finding.value


def test_the_known_share_of_units_is_pearsons_test():
    groups = [(np.ones(units), 1.0 * (np.arange(units) < known)) for known, units in [(3256, 10_017), (3896, 9983)]]
    assert stats.chi2.isf(share_p_value(groups), 1) == pytest.approx(92.571, abs=5e-4)


@pytest.mark.parametrize(("gap", "low", "high"), [(0, 0.02, 0.08), (0.12, 0.9, 1)])
def test_the_known_share_of_clusters_keeps_its_level(gap, low, high):
    random = np.random.default_rng(0)

    def arm(shift):
        sizes = 1 + random.poisson(30, 100)
        return sizes, random.binomial(sizes, np.minimum(random.beta(3, 4, 100) + shift, 1))

    assert low <= np.mean([share_p_value([arm(0), arm(gap)], is_clustered=True) < 0.05 for _ in range(600)]) <= high


def last_night(metrics, arms, **changes):
    settings, days = settings_with(metrics, **changes), len(arms[0].units)
    return next(nights(settings, experiment_of(settings, days), arms, [days]))


def test_rare_large_values_in_a_small_arm_seldom_give_a_false_verdict():
    random, arms = (
        np.random.default_rng(0),
        [(0.05, partial(np.full, fill_value=10)), (0.005, partial(np.full, fill_value=100))],
    )
    trials = [misleading.amounts(random, 1000, 3, 0.1, *arms) for _ in range(300)]
    rows = [last_night({"y": GOAL}, sums, inference="fixed").rows["y"] for sums in trials]
    assert np.mean([row["p_value"] < 0.05 for row in rows]) > 0.15
    assert np.mean([row["verdict"] != "inconclusive" for row in rows]) < 0.02


@pytest.mark.parametrize(("control", "treated", "better"), [(500, 0, "higher"), (2, 200, "lower")])
def test_a_stark_harm_needs_no_25_values(control, treated, better):
    arms = [Sums.of_rates([10_000], y=[count]) for count in (control, treated)]
    assert last_night({"y": GOAL | {"type": "count", "better": better}}, arms).decision == "stop"


@pytest.mark.parametrize(("lost", "size", "decision"), [(0, 1.2, "ship"), (0.5, 2, "ship"), (0.3, 1.2, "review")])
def test_a_larger_basket_ships_unless_revenue_may_have_paid_for_it(lost, size, decision):
    metrics = {
        "revenue": {},
        "orders": {},
        "basket": GOAL | {"type": "ratio", "numerator": "revenue", "denominator": "orders"},
    }
    arms = []
    for orders, scale in [(8000, 1), (round(8000 * (1 - lost)), size)]:
        amounts = scale * (20 + 5 * np.sin(np.arange(orders)))
        arms.append(Sums.of_rows([40_000], np.zeros(orders, int), revenue=amounts, orders=np.ones(orders)))
    night = last_night(metrics, arms)
    assert (night.decision, "orders moved by" in night.reason) == (decision, lost > 0)


def test_a_look_stored_without_the_totals_by_day_keeps_its_decision_and_says_so():
    arms = [Sums.of_rates([10_000], y=[count]) for count in (2000, 3000)]
    night = last_night({"y": GOAL | {"fades": True, "is_capped": True}}, arms)
    assert night.decision == "ship"
    assert "effect_fades could not be checked" in night.reason
    assert "capped_excess could not be checked" in night.reason
