"""What `tightlift results` prints."""

import os
from datetime import timedelta

import pytest

from tests.report.rows import TODAY, check, experiment, guardrail, result, together
from tightlift.report.command import results
from tightlift.report.output import show


@pytest.fixture
def printed(monkeypatch, capsys):
    def printed(tables, *arguments):
        monkeypatch.setattr("tightlift.report.command._read", lambda *_: tables)
        results(list(arguments))
        return capsys.readouterr().out

    return printed


def test_means_lift_interval_verdict_and_warnings(printed):
    text = printed(experiment(result(), guardrail(0, "unknown"), checks=[check(), check("warn")]))
    rows = [" ".join(line.split()) for line in text.splitlines()]
    assert "revenue b 50 55 +10.0% +6.0% to +14.0% better" in rows
    assert "refunds b 50 50 0% −1.0% to +1.0% not shown safe" in rows
    assert ("The message of a warn." in text, "The message of a pass." in text) == (True, False)


def test_a_failed_experiment_comes_first_with_its_message(printed):
    text = printed(together(experiment(result()), experiment(experiment_id="zero", checks=[check("fail")])))
    assert text.index("FAILED sample_ratio: The message of a fail.") < text.index("checkout")


def test_segments_and_old_experiments_show_only_when_asked_for(printed):
    rows = [result(), result(segment="town", segment_value="Ely")]
    done = {"status": "ended", "outcome": "shipped"}
    ended = [experiment(*rows, experiment_id=f"e{n}", as_of=TODAY - timedelta(n), **done) for n in range(5)]
    text = printed(together(*ended))
    assert ("2 experiments ended earlier" in text, "e4" in text, "Ely" in text) == (True, False, False)
    assert "town: Ely" in printed(ended[4], "--experiment", "e4")


def test_a_review_with_its_date_its_warnings_and_the_teams_record(printed):
    checks = [check("warn", check_name="a", is_waived=True), check("warn", check_name="effect_fades", holds_ship=True)]
    record = {"outcome": "shipped", "decided_on": TODAY, "notes": "Ada agreed."}
    assert printed(experiment(result(), decisions={"b": "review"}, checks=checks, **record)).splitlines()[-6:] == [
        "Decision on b: review. A reason to review. It has stood since 14 Mar 2026.",
        "Outcome: shipped, decided on 15 Mar 2026",
        "The team's notes: Ada agreed.",
        "Means and lifts are adjusted for covariates, by ridge.",
        "Warning from effect_fades (holds a ship): The message of a warn.",
        "Warning from a (waived): The message of a warn.",
    ]


def test_a_label_cannot_move_the_cursor(printed):
    assert "b?[2J" in printed(experiment(result(variant="b\x1b[2J")))


def test_a_reader_that_stops_early_does_not_stop_the_command():
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "w") as stream:
        show("unread", stream)
        assert stream.write("more") == 4


def test_rounding_error_is_shown_as_no_lift(printed):
    assert "e-" not in printed(experiment(result(1.7e-16)))
