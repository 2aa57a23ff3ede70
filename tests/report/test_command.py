import sys
from contextlib import nullcontext

import pytest

from tightlift.errors import TightliftError
from tightlift.report.command import report


@pytest.fixture(autouse=True)
def dbt_calls(monkeypatch, tmp_path):
    """In place of dbt, a project whose tables are empty."""
    calls = []

    def load_project(arguments):
        calls.append(arguments)
        return "manifest", "adapter"

    monkeypatch.setattr("tightlift.report.command.load_project", load_project)
    monkeypatch.setattr("tightlift.report.command.selecting", lambda *_: nullcontext(lambda sql: []))
    monkeypatch.chdir(tmp_path)
    return calls


def error_of(arguments, capsys):
    with pytest.raises(SystemExit) as stop:
        report(arguments)
    assert stop.value.code == 1
    (line,) = capsys.readouterr().err.splitlines()
    return line


def test_other_arguments_go_to_dbt(dbt_calls, tmp_path):
    report(["--target", "prod", "--output", "out.html", "--vars", "{a: 1}"])
    assert dbt_calls == [["--target", "prod", "--vars", "{a: 1}"]]
    assert [path.name for path in tmp_path.iterdir()] == ["out.html"]
    assert (tmp_path / "out.html").read_text(encoding="utf-8").startswith("<!doctype html>")


@pytest.mark.parametrize("output", ["no/such/folder.html", "."])
def test_an_unwritable_output_is_found_before_dbt_runs(output, dbt_calls, capsys):
    assert f"Cannot write {output}" in error_of(["--output", output], capsys)
    assert not dbt_calls


def test_a_missing_extra_is_named(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "vl_convert", None)
    assert "[report]" in error_of([], capsys)


def test_a_failure_is_one_line_and_leaves_the_last_report_whole(monkeypatch, tmp_path, capsys):
    def fail(tables):
        raise TightliftError("first\n  second")

    monkeypatch.setattr("tightlift.report.page.render", fail)
    last = tmp_path / "tightlift_report.html"
    last.write_text("yesterday")
    assert error_of([], capsys) == "tightlift report: first second"
    assert list(tmp_path.iterdir()) == [last]
    assert last.read_text() == "yesterday"
