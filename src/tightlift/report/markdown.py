"""The results in brief as Markdown, for a chat channel or a pull request."""

from __future__ import annotations

import re
from collections.abc import Sequence
from html import escape

from tightlift.report.text import NUMBER_COLUMNS, Brief

# An underscore inside a word is never emphasis, so ids stay readable where a backslash would be shown.
SYNTAX = re.compile(r"[\\`*\[\]|~#$]|(?<![^\W_])_|_(?![^\W_])")
# Chat tools find mentions, references, links and emoji after reading the Markdown, so no escape stops them. A space
# of no width does.
ACTIVE = re.compile(r"@|#(?=\w)|:(?=//|[a-z][\w+-]*:)|www(?=\.)", re.IGNORECASE)


def as_markdown(briefs: Sequence[Brief]) -> str:
    blocks = []
    for brief in briefs:
        remarks = "\n".join(f"- {_plain(remark)}" for remark in brief.remarks)
        blocks += [f"### {_plain(brief.heading)}", _table(brief.table), remarks]
    return "\n\n".join(filter(None, blocks))


def _table(table: Sequence[Sequence[str]]) -> str:
    if not table:
        return ""
    headers, *rows = ([_plain(cell) for cell in row] for row in table)
    rule = ["--:" if place in NUMBER_COLUMNS else "---" for place in range(len(headers))]
    return "\n".join(f"| {' | '.join(row)} |" for row in (headers, rule, *rows))


def _plain(text: str) -> str:
    """One line that shows as it reads, and neither formats, links nor notifies anyone."""
    inert = ACTIVE.sub("\\g<0>\N{ZERO WIDTH SPACE}", " ".join(text.split()))
    return escape(SYNTAX.sub(r"\\\g<0>", inert), quote=False)
