import pytest

from tests.report.rows import check, experiment, plan, result, without
from tightlift.report import formats, wording
from tightlift.report.experiments import grouped


def only(tables):
    return grouped(tables)[0].experiments[0]


def verdict(*headlines, **changes):
    return wording.verdict(only(experiment(*headlines, **changes)))


def test_a_win_names_the_arm_the_metric_and_the_size():
    found = verdict(result(0.1))
    assert (found.tone, found.headline) == ("better", "“b” raised revenue by 10.0%.")


@pytest.mark.parametrize(("inference", "ends"), [("sequential", "+6.0% to +14.0%"), ("fixed", "+8.0% to +12.0%")])
def test_the_range_is_the_one_that_inference_names(inference, ends):
    assert f"{ends} (90% confidence)" in verdict(result(0.1), inference=inference, alpha=0.1).details[0]


@pytest.mark.parametrize(("lift", "tone", "verb"), [(-0.1, "better", "lowered"), (0.1, "worse", "raised")])
def test_lower_can_be_better(lift, tone, verb):
    found = verdict(result(lift, better="lower", verdict=tone))
    assert (found.tone, found.headline) == (tone, f"“b” {verb} revenue by 10.0%, where lower is better.")


def test_a_win_that_harms_another_metric_is_mixed():
    found = only(experiment(result(0.1), result(0.2, metric="refunds", better="lower", verdict="worse")))
    assert (wording.verdict(found).tone, wording.harm(found)) == ("mixed", "But refunds (+20.0%) got worse.")


def test_harm_in_another_arm_is_told_but_does_not_spoil_the_winner():
    found = only(experiment(result(0.1), result(-0.2, variant="c")))
    assert (wording.verdict(found).tone, wording.harm(found)) == (
        "better",
        "But revenue in “c” (−20.0%) got worse.",
    )


def test_with_no_lift_the_effect_is_given_in_the_metrics_units():
    found = verdict(without(result(0.1, note="The control mean is zero."), "lift"))
    assert found.headline == "“b” raised revenue by 5."
    assert "+3 to +7" in found.details[0]
    assert "The control mean is zero." in found.details


def test_no_estimate_is_not_called_unclear():
    found = verdict(without(result(0, note="Too few units."), "lift", "effect"))
    assert (found.tone, found.details) == ("missing", ["Too few units."])


@pytest.mark.parametrize(
    ("row", "words"),
    [(result(0.1, verdict="inconclusive"), "misses zero"), (result(0.03, verdict="better"), "close call")],
)
def test_a_verdict_at_odds_with_its_range_is_explained(row, words):
    assert words in " ".join(verdict(row).details)


def test_only_a_running_experiment_is_told_how_long_to_wait():
    assert "about 22 more days" in verdict(result(0.01)).details[-1]
    assert "more days" not in " ".join(verdict(result(0.01), status="ended").details)


@pytest.mark.parametrize(("inference", "days"), [("sequential", 12), ("fixed", 6)])
def test_the_gain_counts_days_for_the_interval_in_use(inference, days):
    sentence = wording.gain(only(experiment(result(), inference=inference)))
    assert "removed 40% of the noise" in sentence
    assert f"{days} days longer" in sentence


def test_a_plan_waits_for_the_slowest_arm_of_the_best_method():
    plans = [
        plan(),
        plan(variant="c", seq_units_needed=50_000),
        plan(method="difference", seq_units_needed=90_000),
    ]
    assert "50,000 units" in verdict(plans=plans).details[0]


def test_a_failure_before_launch_is_a_failure():
    assert verdict(checks=[check("fail", check_name="experiments_table")]).tone == "invalid"


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.0, "0%"), (0.00031, "+0.031%"), (-0.1234, "−12.3%"), (25.0, "+2,500%"), (None, "–")],
)
def test_lifts_keep_the_digits_that_matter(value, text):
    assert formats.lift(value) == text
