from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from tightlift.config.settings import ALL

Status = Literal["pass", "warn", "fail"]

# Checks run every night on every experiment, so only a very small p-value may raise an alarm.
ALARM = 0.001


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


def plain(feature: str) -> str:
    """A feature's name as its user would say it."""
    role, _, name = feature.partition(":")
    if role == "missing":
        return f"{plain(name)} is missing"
    return f"{name} before exposure" if role == "pre" else name
