"""What a check says of one subject."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from tightlift.catalogue.layout import ALL

Status = Literal["pass", "warn", "fail"]


@dataclass(frozen=True)
class Finding:
    check_name: str
    status: Status
    message: str
    value: float | None = None
    subject: str = ALL


def or_pass(found: Iterable[Finding], check_name: str, message: str, value: float | None = 0) -> list[Finding]:
    """One passing row stands for all the subjects that gave no cause for concern."""
    return list(found) or [Finding(check_name, "pass", message, value)]
