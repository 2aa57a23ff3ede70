import pytest

from tests.report.rows import check, experiment, guardrail, only, plan, result, without
from tightlift.report import verdicts, wording


def verdict(*headlines, **changes):
    return verdicts.verdict(only(experiment(*headlines, **changes)))


def test_a_win_names_the_arm_the_metric_and_both_sizes():
    found = verdict(result(0.1, metric_label="Revenue per user", metric_format="usd"), alpha=0.1)
    assert (found.tone, found.decision) == ("ship", "Ship “b”.")
    assert found.finding == "“b” raised Revenue per user by 10.0% ($5.00)."
    assert "+6.0% to +14.0%, or +$3.00 to +$7.00 (90% confidence)" in found.details[0]


@pytest.mark.parametrize("inference", ["sequential", "fixed", "hybrid"])
def test_the_range_is_the_decisive_one(inference):
    assert "+8.0% to +14.0%" in verdict(result(0.1, decisive_lift_low=0.08), inference=inference).details[0]


@pytest.mark.parametrize(("status", "words"), [("running", "Stop “b”."), ("ended", "Do not ship “b”.")])
def test_a_stop_overrules_a_winning_goal(status, words):
    found = verdict(result(0.1), guardrail(-0.1, "harmed"), decisions={"b": "stop"}, status=status)
    assert (found.tone, found.decision) == ("stop", words)


def test_the_evidence_is_that_of_the_arm_to_ship_and_not_of_a_larger_winner():
    found = verdict(result(0.3), result(0.1, variant="c"), decisions={"c": "ship", "b": "stop"})
    assert (found.decision, found.finding) == ("Ship “c”.", "“c” raised revenue by 10.0% (5).")


@pytest.mark.parametrize(("lift", "outcome", "verb"), [(-0.1, "better", "lowered"), (0.1, "worse", "raised")])
def test_lower_can_be_better(lift, outcome, verb):
    found = verdict(result(lift, better="lower", verdict=outcome))
    assert found.finding == f"“b” {verb} revenue by 10.0% (5), where lower is better."


def test_harm_names_guardrails_first_but_not_one_within_its_margin():
    rows = [result(-0.5, metric="clicks"), guardrail(-0.05, "harmed"), guardrail(-0.01, "safe", 0.005, metric="speed")]
    assert verdicts.harm(only(experiment(result(), *rows)), []) == "But refunds (−5.0%) and clicks (−50.0%) got worse."


def test_harm_in_another_arm_is_told_but_does_not_spoil_the_winner():
    found = only(experiment(result(0.1), result(-0.2, variant="c")))
    assert verdicts.verdict(found).tone == "ship"
    assert verdicts.harm(found, found.decisions) == "But revenue in “c” (−20.0%) got worse."


def test_a_harm_that_a_shown_reason_names_is_not_said_again():
    harms = [guardrail(-0.05, "harmed", metric="large orders"), result(-0.2, metric="orders")]
    reason = "The guardrail large orders (-5.0%, margin 2%) is harmed."
    found = only(experiment(result(), *harms, decisions={"b": "stop"}, reason=reason))
    assert verdicts.harm(found, found.decisions) == "Also, orders (−20.0%) got worse."
    assert "large orders" in verdicts.harm(found, [])


def test_a_held_win_asks_for_a_review():
    found = verdict(result(0.1), decisions={"b": "review"})
    assert (found.tone, found.decision) == ("review", "Review “b” before shipping.")


def test_with_no_lift_the_effect_is_given_in_the_metrics_units():
    found = verdict(without(result(0.1, note="The control mean is zero."), "lift"))
    assert found.finding == "“b” raised revenue by 5."
    assert "+3 to +7" in found.details[0]
    assert "The control mean is zero." in found.details


def test_no_estimate_is_not_called_unclear():
    found = verdict(without(result(0, note="Too few units."), "lift", "effect"))
    assert (found.finding, found.details) == ("There is no estimate for revenue.", ["Too few units."])


def test_second_opinions_put_harm_then_triggers_first_and_group_methods_that_assume_the_same():
    others = [
        result(method="lin"),
        result(0.08, method="cuped"),
        result(method="trigger_dilute", assumption="Others are unmoved.", triggered_share=0.05, triggered_effect=100),
        guardrail(-0.1, None, method="lin"),
        result(method="ana_z", assumption="Parts are unmoved."),
    ]
    (harm, trigger, plain), rest = verdicts.second_opinions(only(experiment(result(0.01), second_opinions=others)))
    assert harm.finding.startswith("lin finds refunds worse")
    assert trigger.finding.endswith("For the 5.0% who met the change, the effect is +100.")
    assert trigger.assumption == "Others are unmoved."
    assert plain.finding == "cuped and lin find revenue better in “b” (+8.0%, +4.0% to +12.0% by cuped)."
    assert rest == ["ana_z"]


def test_only_an_undecided_running_experiment_is_told_how_long_the_whole_decision_takes():
    plans = [plan(metric="(decision)", seq_further_days=30, plan_note="The guardrail needs the most.")]
    (sentence,) = verdict(result(0.1), guardrail(0, "unknown"), plans=plans, decisions={"b": "continue"}).outlook
    assert sentence.endswith("should take about 30 more days (40,000 units in all). The guardrail needs the most.")
    assert not verdict(result(0.1), plans=plans).outlook
    assert not verdict(result(0.01), plans=plans, status="ended").outlook


@pytest.mark.parametrize(("inference", "days"), [("sequential", 12), ("fixed", 6)])
def test_the_gain_counts_days_for_the_interval_in_use(inference, days):
    sentence = wording.gain(only(experiment(result(), inference=inference)))
    assert "removed 40% of the noise" in sentence
    assert f"{days} days longer" in sentence


def test_a_plan_gives_the_whole_decision_and_waits_for_the_slowest_arm_of_the_best_method():
    plans = [
        plan(),
        plan(variant="c", seq_units_needed=50_000),
        plan(method="difference", seq_units_needed=90_000),
        plan(metric="(decision)", method="(headline)", seq_units_needed=70_000),
    ]
    decision, primary = verdict(plans=plans).outlook
    assert "70,000 units" in decision
    assert "50,000 units" in primary


def test_a_failure_before_launch_is_a_failure():
    assert verdict(checks=[check("fail", check_name="experiments_table")]).tone == "invalid"
