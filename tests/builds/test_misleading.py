"""Small versions of the data that misleads a decision, and what happens after one: many experiments in one build."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.harness.project import raw

pytestmark = pytest.mark.postgres

START, DAYS = pd.Timestamp("2026-03-02"), 14  # It is a Monday.
SETTINGS = {
    "as_of": "2026-03-15",
    "inference": "hybrid",
    "planned_units": 2000,
    "lookback_days": 0,
    "methods": ["difference"],
    "experiments": raw("experiments"),
    "assignments": raw("units") | {"unit": "id", "experiment": "test", "variant": "arm", "timestamp": "seen"},
    "facts": {name: raw(name) | {"timestamp": "happened"} for name in ("orders", "errors", "complaints")},
    "metrics": {
        "revenue": {"fact": "orders", "value": "amount", "role": "goal"},
        "orders": {"fact": "orders", "type": "count"},
        "basket": {"type": "ratio", "numerator": "revenue", "denominator": "orders"},
        "two_days": {"fact": "orders", "value": "amount", "window": {"end_day": 2, "closed_only": True}},
        "one_day": {"fact": "orders", "type": "count", "window": {"end_day": 1, "closed_only": True}},
        "early_ratio": {"type": "ratio", "numerator": "two_days", "denominator": "one_day"},
        "errors": {"fact": "errors", "type": "count", "better": "lower", "margin": 0.2},
        "complaints": {"fact": "complaints", "type": "count", "better": "lower"},
        "score": {"value": "score", "margin": 0.05, "worst": 0},
        "speed": {"value": "speed", "margin": 0.05, "role": "guardrail"},
        "rating": {"value": "rating", "nulls": "drop"},
        "capped": {"value": "spend", "cap": {"value": 50}, "margin": 0.05},
        "rare": {"value": "rare"},
    },
}


def day(number):
    """Days count from 1."""
    return (START + pd.Timedelta(days=number - 1)).strftime("%Y-%m-%d")


def arm_rows(arm, per_day=60, days=range(DAYS), **columns):
    """Every arm has the same noise, so each estimate is the lift that it was given."""
    number = np.arange(per_day * len(days))
    wave = np.sin(number)
    rows = {
        "id": [f"{arm}-{days[0]}-{each}" for each in number],
        "arm": arm,
        "entry": np.array(days)[number // per_day],
    }
    plain = {"score": 10 + wave, "speed": 10 + np.cos(number), "rating": 3.0, "spend": 20 + 5 * wave, "rare": 0.0}
    frame = pd.DataFrame(rows | plain)
    return frame.assign(seen=START + pd.to_timedelta(frame.entry, "D") + pd.Timedelta(hours=1)).assign(**columns)


def daily_events(units, factor=lambda day, age: 1):
    """An event on each of a unit's days, whose amount the treatment multiplies."""
    events = units[["id", "arm", "entry"]].merge(pd.DataFrame({"day": range(DAYS)}), how="cross").query("day >= entry")
    number = events.groupby("arm").cumcount()
    usual = 10 + 4 * np.sin(number)
    return events.assign(
        amount=usual * np.where(events.arm == "control", 1, factor(events.day, events.day - events.entry)),
        happened=START + pd.to_timedelta(events.day, "D") + pd.Timedelta(hours=2),
    )


def pair(per_day=60, days=range(DAYS), **of_treatment):
    return pd.concat([arm_rows("control", per_day, days), arm_rows("b", per_day, days, **of_treatment)])


def gains(lift):
    return {"score": lambda rows: rows.score + 10 * lift}


def ordering(factor, **cells):
    units = pair(150)
    return {"metrics": "revenue"} | cells, units, daily_events(units, factor)


def scored(units, **cells):
    return {"metrics": "score", "goals": "score"} | cells, units, None


def seen_again(units, arm, on_day):
    return units.assign(arm=arm, seen=START + pd.Timedelta(days=on_day - 1, hours=12))


def rolled_out(at):
    """From this moment new units get b, and so do the control units that come back."""
    units = pair(**gains(0.2))
    units["seen"] += pd.to_timedelta(np.arange(len(units)) % 20, "h")
    units.loc[units.seen >= at, "arm"] = "b"
    return pd.concat([units, seen_again(units[units.arm == "control"].iloc[::2], "b", 10)])


def novelty(day, age):
    return np.where(age < 3, 1.5, 0.9)


def cases():
    small_orders = daily_events(pair())
    rated = pair(rating=lambda rows: np.where((rows.index % 5 < 2) & (rows.index % 2 == 0), np.nan, 1 + rows.index % 5))
    rated.loc[rated.arm == "control", "rating"] = 1 + rated[rated.arm == "control"].index % 5
    whales = pair(spend=lambda rows: rows.spend * 1.1)
    whales.loc[whales.index % 30 == 0, "spend"] = np.repeat([500, 100], 28)
    converters = pair(300, **gains(0.007))
    rare = pair(rare=lambda rows: 100.0 * (rows.index % 500 == 0))
    rare.loc[(rare.arm == "control") & (rare.index % 3 == 0), "rare"] = 4
    closed = pd.concat([pair(**gains(0.2)), third := arm_rows("c", days=range(7))])
    switched = pair(**gains(0.2))
    crossing = switched[switched.index % 20 < 9]
    other_arm = np.where(crossing.arm == "b", "control", "b")
    return {
        "steady": ordering(lambda day, age: 1.2, outcome="shipped", decided_on=day(9), notes="It's in"),
        "weekdays": ordering(lambda day, age: np.where(day % 7 < 5, 1.3, 0.6)),
        "novelty": ordering(novelty),
        "novelty_waived": ordering(novelty, waive="Effect_Fades"),
        "novelty_by_cell": ({"metrics": "orders,basket", "goals": "basket"}, *ordering(novelty)[1:]),
        "small_orders": (
            {"metrics": "basket", "goals": "basket"},
            pair(),
            small_orders.query("arm != 'b' or amount > 8"),
        ),
        "ratio_alone": ({"metrics": "early_ratio", "goals": "early_ratio"}, *ordering(lambda day, age: 1.2)[1:]),
        "ratio_with_parts": ({"metrics": "early_ratio,two_days,one_day"}, *ordering(lambda day, age: 1.2)[1:]),
        "ratings": ({"metrics": "rating", "goals": "rating"}, rated, None),
        "whales": ({"metrics": "capped", "goals": "capped"}, whales, None),
        "whales_guarded": scored(whales.assign(score=lambda rows: rows.score + (rows.arm == "b")), guardrails="capped"),
        "cap_hides_nothing": (
            {"metrics": "capped", "goals": "capped"},
            pair(spend=lambda rows: rows.spend * 1.1),
            None,
        ),
        "lost_units": scored(converters[(converters.arm == "control") | (converters.index % 18 > 0)]),
        "unplanned_split": scored(pd.concat([arm_rows("control", 330), arm_rows("b", 270, **gains(0.2))])),
        "ninety_ten": scored(pd.concat([arm_rows("control", 180), arm_rows("b", 20, **gains(0.2))])),
        "rare_payers": ({"metrics": "rare", "goals": "rare"}, rare, None),
        "near_margin": scored(pair(**gains(0.2), speed=lambda rows: rows.speed - 0.5)),
        "two_goals": scored(pair(**gains(0.2), spend=lambda rows: rows.spend - 0.9), goals="score,capped"),
        "lagging": scored(pair(**gains(0.2)), guardrails="errors", end_date=day(14)),
        "sparse_source": scored(pair(**gains(0.2)), guardrails="complaints", end_date=day(14)),
        "used_again": scored(
            pd.concat([pair(days=range(-63, -56), **gains(0.5)), pair(days=range(7, 14), **gains(-0.1))])
        ),
        "switchback": scored(
            pd.concat([switched, crossing.assign(arm=other_arm, seen=crossing.seen + pd.Timedelta(hours=1))])
        ),
        "rolled_out": scored(rolled_out(START + pd.Timedelta(days=7))),
        "rolled_out_at_noon": scored(rolled_out(START + pd.Timedelta(days=7, hours=9)), allocation="control:1,b:1"),
        "closed_arm": scored(
            pd.concat([closed, seen_again(third.iloc[::2], "control", 9)]),
            allocation=f"control:1,b:1,c:1; from {day(8)} control:1,b:1",
        ),
        "goal_as_guardrail": (
            {"guardrails": "revenue,speed", "metrics": "revenue,score"},
            pair(**gains(0.2)),
            daily_events(pair()),
        ),
        "harmless": scored(pair(), goals="None", guardrails="score,speed"),
        "harmful": scored(pair(**gains(-0.1)), goals="none", guardrails="score,speed"),
        "tiny": scored(pair(7).assign(score=lambda rows: rows.score - 9.9), end_date=day(14)),
        "flat": scored(pair(), end_date=day(14), target_lift="3%"),
    }


def tables():
    listed, units, orders = [], [], []
    for test, (cells, own_units, own_orders) in cases().items():
        listed.append({"experiment_id": test} | cells)
        units.append(own_units.assign(test=test, id=test + own_units.id))
        orders += [] if own_orders is None else [own_orders.assign(id=test + own_orders.id)]
    units = pd.concat(units)
    errors = daily_events(units[units.test == "lagging"]).query("day < 12")
    complaints = daily_events(units[units.test == "sparse_source"].iloc[::400]).query("day in (1, 2, 5, 6, 9, 12)")
    facts = {"orders": pd.concat(orders), "errors": errors, "complaints": complaints}
    facts = {name: events[["id", "amount", "happened"]] for name, events in facts.items()}
    return facts | {"experiments": pd.DataFrame(listed), "units": units.drop(columns="entry")}


@pytest.fixture(scope="module")
def project(new_project):
    return new_project(SETTINGS, tables())


@pytest.fixture(scope="module")
def built(project):
    return project.build().tables()


def path(built, test, variant="b"):
    return list(built.rows("decisions_daily", test, variant=variant).decision)


@pytest.mark.parametrize(
    ("test", "decision", "held_by", "said"),
    [
        ("steady", "ship", [], "The goal revenue (+20.0%) is better."),
        ("weekdays", "continue", [], "is not clearly better or worse yet"),
        ("novelty", "review", ["effect_fades"], "+50.0% in a unit's first three days, -10.0% from then on"),
        ("novelty_waived", "ship", [], "The warning of effect_fades was waived."),
        ("novelty_by_cell", "review", ["effect_fades"], "The lift of basket is +50.0%"),
        ("small_orders", "review", ["ratio_denominator"], "make revenue a guardrail with a margin"),
        ("ratings", "review", ["known_share"], "known for 100.0% of 'control' and 80.0% of 'b'"),
        ("whales", "review", ["capped_excess"], "the cap may hide a harm"),
        ("whales_guarded", "review", ["capped_excess"], "With no cap, the lift of capped is -"),
        ("cap_hides_nothing", "ship", [], "The goal capped (+10.0%) is better."),
        ("lost_units", "review", ["sample_ratio"], "lost units could explain the win"),
        ("unplanned_split", "review", ["sample_ratio"], "do not match the nearest split that people plan"),
        ("ninety_ten", "ship", [], "The goal score"),
        ("rare_payers", "continue", [], "is without a verdict"),
        ("near_margin", "continue", [], "speed (-5.0%, margin 5%) is worse, and not yet shown to be within the margin"),
        ("two_goals", "stop", [], "The goal capped (-4.5%) is worse."),
        ("lagging", "review", ["stale_source"], f"errors (raw.errors) ends on {day(12)}"),
        ("sparse_source", "ship", [], "without a margin"),
        ("used_again", "review", ["relaunch"], f"set start_date to {day(8)}"),
        ("switchback", "invalid", [], "multiple_exposures"),
        ("rolled_out", "ship", [], f"'b' was rolled out to everyone from {day(8)}"),
        ("rolled_out_at_noon", "ship", [], f"'b' was rolled out to everyone from {day(8)}"),
        ("goal_as_guardrail", "continue", [], "The experiment has no goal."),
        ("harmless", "ship", [], "With no `worst` value for speed, a harm to fewer than 3 in 840 treated units"),
        ("harmful", "stop", [], "The guardrail score (-10.0%, margin 5%) is harmed."),
        ("tiny", "no_winner", [], "Its lift has no bounded interval"),
        ("flat", "no_winner", [], "Its lift is between -0.77% and +0.78%, which rules out the target of 3%."),
    ],
)
def test_the_decision_what_holds_it_and_its_reason(built, test, decision, held_by, said):
    row = built.one("decisions", test)
    assert (row.decision, built.one("summary", test).decision) == (decision, decision), row.reason
    assert list(built.rows("diagnostics", test, holds_ship=True).check_name) == held_by
    assert said in row.reason


def test_a_win_is_confirmed_on_whole_weeks_and_stands_between_them(built):
    assert built.result("steady", "revenue", as_of=day(4)).verdict == "better"
    assert path(built, "steady") == ["continue"] * 6 + ["ship"] * 8
    assert f"next on {day(7)}" in built.one("decisions_daily", "steady", as_of=day(4)).reason
    assert f"confirmed on {day(7)}" in built.one("decisions_daily", "steady", as_of=day(9)).reason


def test_a_lift_on_weekdays_is_better_on_friday_and_never_ships(built):
    assert built.result("weekdays", "revenue", as_of=day(5)).verdict == "better"
    assert set(path(built, "weekdays")) == {"continue"}


def test_a_harm_counts_on_any_night(built):
    assert path(built, "harmful")[:3] == ["stop"] * 3


def test_the_record_has_the_start_of_the_run_and_what_the_team_did(built):
    row = built.one("decisions", "steady")
    assert list(row[["since", "outcome", "decided_on", "notes"]]) == [day(7), "shipped", day(9), "It's in"]
    assert list(built.one("summary", "steady")[["outcome", "decided_on"]]) == ["shipped", day(9)]
    assert list(built.one("decisions_daily", "steady", as_of=day(14))) == list(row)


def test_a_waived_warning_is_still_shown(built):
    assert list(built.check("novelty_waived", "effect_fades")[["status", "is_waived"]]) == ["warn", True]


def test_the_totals_by_day_are_in_no_public_table_but_the_moments(built):
    assert not built["results"].metric.str.contains(r"\[").any()
    assert not built["diagnostics"].message.str.contains(r"\[").any()
    stored = built["moments"].groupby("experiment_id").feature.apply(lambda own: set(own.dropna()))
    assert "value:orders [from day 7]" in stored["novelty_by_cell"] - stored["steady"]


def test_the_known_share_is_tested_by_pearsons_chi_squared(built):
    expected = stats.chi2_contingency([[840, 0], [672, 168]], correction=False).pvalue
    assert built.check("ratings", "known_share").value == pytest.approx(expected, rel=1e-6, abs=0)


def test_a_guardrail_whose_cap_hides_a_harm_is_not_safe(built):
    row = built.result("whales_guarded", "capped")
    assert (row.guardrail_status, "see capped_excess" in row.note) == ("unknown", True)


def test_a_rollout_leaves_the_results_from_before_it(built):
    for test in ("rolled_out", "rolled_out_at_noon"):
        row = built.one("summary", test)
        assert (row.as_of, row.status, row.failed_checks, row.units) == (day(7), "ended", 0, 840)
        assert row.lift == pytest.approx(0.2, abs=1e-3)
    assert set(built.rows("diagnostics", check_name="rolled_out").experiment_id) == {"rolled_out", "rolled_out_at_noon"}


def test_a_fault_in_one_arm_spoils_only_that_arm(built):
    assert list(built.rows("decisions", "closed_arm").decision) == ["ship", "invalid"]
    assert built.result("closed_arm", "score", variant="b").lift == pytest.approx(0.2, abs=1e-3)
    assert list(built.one("summary", "closed_arm")[["variant", "verdict", "decision"]]) == ["b", "better", "ship"]


def test_a_switchback_is_told_what_its_unit_can_be(built):
    assert "make each trip, order or session the `unit`" in built.check("switchback", "multiple_exposures").message


def test_no_metric_becomes_a_goal_unasked(built):
    assert "goal" not in set(built.rows("results", "goal_as_guardrail").role)


def test_a_ratio_of_closed_windows_needs_none_of_its_parts_listed(built):
    alone, listed = (built.result(test, "early_ratio", as_of=day(6)) for test in ("ratio_alone", "ratio_with_parts"))
    assert alone.lift == pytest.approx(listed.lift) == pytest.approx(0.2)
    assert built.rows("diagnostics", "ratio_alone", status="warn", check_name="window_reached").empty


def test_a_late_table_and_a_moved_end_date_on_the_next_build(project, built):
    """The late rows show the harm. The end date that was moved gets the sequential bound, and loses no look."""
    given = tables()
    errors = daily_events(
        given["units"].query("test == 'lagging'").assign(entry=lambda rows: (rows.seen - START).dt.days)
    )
    spike = errors.query("day >= 12 and arm == 'b'")
    listed = given["experiments"].set_index("experiment_id")
    listed.loc[["flat", "steady"], "end_date"] = [day(13), day(14)]
    project.load(
        errors=pd.concat([errors, *[spike] * 3])[["id", "amount", "happened"]], experiments=listed.reset_index()
    )
    again = project.build().tables(["decisions", "diagnostics", "results", "results_daily"])

    assert again.one("decisions", "lagging").decision == "stop"
    assert again.check("lagging", "stale_source").status == "pass"
    assert built.result("flat", "score").decisive_lift_high < built.result("flat", "score").lift_seq_high
    for test, metric in [("flat", "score"), ("steady", "revenue")]:
        row = again.result(test, metric)
        assert row.decisive_lift_high == row.lift_seq_high
        assert "end_date was set or moved after results were stored" in again.one("decisions", test).reason
    assert again.rows("results_daily", "steady", metric="revenue").as_of.nunique() == DAYS
