import pytest

from tests.report.rows import experiment, guardrail, only, result, without
from tightlift.report import estimates


def shown(row):
    return only(experiment(row)).metrics[0]


@pytest.mark.parametrize(
    ("row", "tone"),
    [
        (guardrail(0.0, "unknown"), "unknown"),
        (guardrail(-0.01, "safe", 0.005), "safe"),
        (guardrail(0.0, "unknown", margin=None), "inconclusive"),
        (guardrail(-0.1, "harmed", margin=None), "harmed"),
    ],
)
def test_a_guardrail_is_judged_by_its_status(row, tone):
    assert estimates.tone(shown(row)) == tone


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (result(0.1, verdict="inconclusive"), "could be luck"),
        (result(0.1, verdict="inconclusive", note="Wide. No verdict: biased."), "No verdict: biased."),
        (guardrail(-0.01, "safe", 0.005), "by less than its margin"),
        (guardrail(0.0, "safe", 0.021), "one side only"),
        (guardrail(0.0, "unknown", 0.019, better="lower"), "one side only"),
    ],
)
def test_a_verdict_at_odds_with_its_range_has_one_explanation(row, words):
    (note,) = estimates.notes(shown(row))
    assert words in note


def test_a_lift_with_no_interval_falls_back_on_the_effects_and_then_on_nothing():
    row = without(result(0.1, metric_format="usd"), "decisive_lift")
    assert (estimates.change(shown(row)), estimates.interval(shown(row))) == ("+10.0%", "+$3.00 to +$7.00")
    assert estimates.interval(shown(without(row, "decisive"))) == ""


def test_no_chance_to_win_stands_beside_a_withheld_verdict():
    row = result(chance_to_win=0.93, shrunk_lift=0.08)
    assert estimates.odds(row) == "Chance that it beats control: 93%. Allowing for luck, expect about +8.0%."
    assert estimates.odds(row | {"note": "No verdict: biased."}) == ""


def test_a_long_plot_never_folds_a_guardrail():
    rows = [*(guardrail(0.0, "safe") for _ in range(20)), result(0.0, metric="clicks")]
    assert estimates.on_show(rows, keeps_urgent=True) == 20


def test_only_a_secondary_metrics_unclear_segments_are_left_out():
    rows = [result(0.0 if number < 20 else -0.1, metric="clicks") for number in range(22)]
    listed, unlisted = estimates.listed_segments(rows)
    assert (len(listed), estimates.tally(unlisted)) == (12, "10 more: 10 unclear")
    assert estimates.listed_segments([row | {"role": "guardrail"} for row in rows])[1] == []
