"""`tightlift results` for a scheduler: its exit codes, and its JSON and Markdown."""

import json
import re
from datetime import timedelta

import pytest
from markdown_it import MarkdownIt

from tests.report.rows import HOSTILE, SINCE, TODAY, check, experiment, hostile, result, together
from tightlift.report.command import results
from tightlift.report.reading import Tables

ALARMS = ["--fail-on", "stop,invalid,review"]


@pytest.fixture
def run(monkeypatch, capsys):
    def run(tables, *arguments):
        monkeypatch.setattr("tightlift.report.command._read", lambda *_: tables)
        try:
            results(list(arguments))
        except SystemExit as stop:
            return stop.code, *capsys.readouterr()
        return 0, *capsys.readouterr()

    return run


@pytest.mark.parametrize("decision", ["ship", "review", "continue", "no_winner", "stop", "invalid"])
def test_it_fails_on_just_the_decisions_that_are_named(run, decision):
    tables = experiment(result(), decisions={"b": decision})
    assert run(tables)[0] == 0
    assert run(tables, *ALARMS)[0] == (3 if decision in ("stop", "invalid", "review") else 0)
    code, printed, error = run(tables, "--fail-on", f" {decision.upper().replace('_', '-')},", "--fail-on", "stop")
    assert (code, printed.startswith("checkout: "), f"checkout (b: {decision})" in error) == (3, True, True)


def test_any_arm_counts_and_so_does_a_failure_before_there_are_arms(run):
    assert "checkout (c: stop)" in run(experiment(result(), result(-0.1, variant="c")), *ALARMS)[2]
    assert "checkout (invalid)" in run(experiment(checks=[check("fail")]), *ALARMS)[2]
    assert run(experiment(), *ALARMS)[0] == run(Tables(), *ALARMS)[0] == 0


@pytest.mark.parametrize("typed", ["stopp", "stop,worse", "", ","])
def test_a_mistyped_decision_is_a_usage_error(run, typed):
    code, printed, error = run(Tables(), "--fail-on", typed)
    assert (code, printed, "no_winner" in error) == (2, "", True)


@pytest.mark.parametrize(
    ("record", "code"),
    [
        ({"status": "ended"}, 3),
        ({"status": "ended", "notes": "Looking into it.", "decided_on": TODAY}, 3),
        ({"status": "ended", "outcome": "dropped"}, 0),
        ({"status": "undated", "outcome": "dropped"}, 0),
        ({"outcome": "dropped", "decided_on": SINCE + timedelta(1)}, 0),
        ({"outcome": "shipped", "decided_on": SINCE}, 3),
        ({"outcome": "shipped"}, 3),
    ],
)
def test_an_outcome_ends_the_alert_unless_the_decision_may_be_newer(run, record, code):
    assert run(experiment(result(-0.1), **record), *ALARMS)[0] == code


def test_an_old_experiment_that_fails_the_job_is_printed(run):
    ended = [
        experiment(
            result(-0.1 if age == 99 else 0), experiment_id=f"e{age}", status="ended", as_of=TODAY - timedelta(age)
        )
        for age in (0, 1, 2, 3, 99)
    ]
    assert "e99" not in run(together(*ended))[1]
    assert re.findall(r"^(e\d+|1 experiment)", run(together(*ended), *ALARMS)[1], re.MULTILINE) == [
        *("e0", "e1", "e2", "e99", "1 experiment")
    ]


def strict_json(text):
    return json.loads(text, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


def test_json_has_unrounded_values_and_nothing_else_even_when_it_fails(run):
    rows = [result(0.123456789, decisive_lift_high=float("inf")), result(segment="town", segment_value="Ely")]
    held = experiment(*rows, decisions={"b": "review"}, checks=[check(), check("warn", holds_ship=True)], units=12e3)
    broken = experiment(result(0.77), experiment_id="broken", checks=[check("fail")])
    code, printed, _ = run(together(held, broken), "--format", "json", *ALARMS)
    first, second = strict_json(printed)["experiments"]
    assert (code, first["decision"], first["results"], repr(second["units"])) == (3, "invalid", [], "12000")
    path = [{"as_of": "2026-03-09", "decision": "continue"}, {"as_of": "2026-03-14", "decision": "review"}]
    assert second["decisions"] == [
        {"variant": "b", "decision": "review", "reason": "A reason to review.", "since": "2026-03-14", "path": path}
    ]
    assert [(row["lift"], row["decisive_lift_high"]) for row in second["results"]] == [(0.123456789, None)]
    assert [(row["status"], row["holds_ship"]) for row in second["checks"]] == [("warn", True)]
    assert "Ely" in run(held, "--format", "json", "--experiment", "checkout")[1]
    assert strict_json(run(Tables(), "--format", "json")[1])["experiments"] == []


TRICKS = [
    "a|b \\| *c* _d_ __e__ ~~f~~ `g` $h$",
    "[x](https://a.invalid) ![y](z) www.a.invalid",
    "@here <!channel> <@U1> #12 a@b.invalid :tada:",
    "x\n# y\r\n\n- z\n    w #",
]


@pytest.mark.parametrize("text", [*HOSTILE, *TRICKS, "\x1b[2J\x7f\x9b"])
def test_json_keeps_users_text_whole(run, text):
    assert strict_json(run(hostile(text), "--format", "json")[1])["experiments"][0]["notes"] == text


@pytest.mark.parametrize("text", [*HOSTILE, *TRICKS])
def test_users_text_stays_text_in_markdown(run, text):
    def parsed(markdown):
        blocks = MarkdownIt().enable(["table", "strikethrough"]).parse(markdown)
        inline = [token for block in blocks for token in block.children or []]
        assert {token.type for token in inline} == {"text"}
        return [block.type for block in blocks], " ".join(token.content for token in inline)

    printed = run(hostile(text), "--format", "markdown")[1]
    structure, shown = parsed(printed)
    assert structure == parsed(run(hostile("a"), "--format", "markdown")[1])[0]
    assert "table_open" in structure
    assert f"notes: {' '.join(text.split())}" in shown.replace("\N{ZERO WIDTH SPACE}", "")
    assert not re.search(r"[@#]\w|://|www\.|:\w+:", shown)
    assert "<" not in printed
