"""The manual's links lead somewhere, and its commands are ones that exist."""

import contextlib
import os
import re
import sys

import pytest

from tests.harness.engines import ROOT
from tightlift.cli import main

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("*/README.md"), *ROOT.glob("docs/*/*.md")])
PAGES = [page for page in PAGES if not page.parent.name.startswith(".")]
FOR_DBT = {"--project-dir", "--profiles-dir", "--target", "--vars"}


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    for link in re.findall(r"\]\((?!http)([^)]+)\)", prose(page)):
        path, _, anchor = link.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


@pytest.mark.parametrize("page", PAGES, ids=lambda page: os.path.relpath(page, ROOT))
def test_every_link_leads_somewhere(page):
    assert not [(to, anchor) for to, anchor in links(page) if not to.exists() or (anchor and anchor not in anchors(to))]


def test_the_readme_leads_to_every_page():
    linked = {to for to, _ in links(ROOT / "README.md")}
    assert not [page for page in ROOT.glob("docs/*/*.md") if not {page, page.parent} & linked]


@pytest.mark.parametrize("command", ["analyse", "init", "results", "report"])
def test_the_manual_has_every_option_of_a_command_and_no_other(command, capsys, monkeypatch):
    def options(text):
        return set(re.findall(r"(?<![\w-])--[a-z][a-z-]+", text))

    monkeypatch.setattr(sys, "argv", ["tightlift", command, "--help"])
    monkeypatch.setenv("COLUMNS", "1000")
    with contextlib.suppress(SystemExit):
        main()
    real = options(capsys.readouterr().out) - {"--help"}
    sections = (ROOT / "docs/reference/commands.md").read_text().split("\n## ")
    (own,) = [section for section in sections if section.startswith(f"`tightlift {command}`")]
    assert real <= options(own) | FOR_DBT
    lines = re.findall(rf"tightlift {command} ([^`\n#|]*)", "".join(page.read_text() for page in PAGES))
    assert options(" ".join(lines)) <= real | FOR_DBT
