"""What a check says of one subject."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from tightlift.catalogue.layout import ALL

Status = Literal["pass", "warn", "fail"]

# A fault that touches a smaller share of the rows or units is a blemish, and holds nothing.
MATERIAL_SHARE = 0.01


@dataclass(frozen=True, kw_only=True)
class Bias:
    """What a finding can bias. With nothing named, that is every metric of every arm, at every look."""

    metrics: tuple[str, ...] = ()  # A ratio or a quantile is biased when a metric that it is made of is.
    facts: tuple[str, ...] = ()  # Every metric that reads one of these is biased.
    arms: tuple[str, ...] = ()  # Naming the control names every comparison.
    from_day: int | None = None  # The looks before this day are sound.
    can_fake_harm: bool = False  # No `stop` may rest on a biased metric either.
    can_hide_harm: bool = False  # A guardrail that it biases is not shown as `safe`.


@dataclass(frozen=True)
class Finding:
    check_name: str
    status: Status
    message: str
    value: float | None = None
    subject: str = ALL
    bias: Bias | None = None  # A warning that has none cannot bias the comparison, and holds no `ship`.
    is_in_reason: bool = False  # It holds nothing, but whoever reads only the decision should know of it.


def or_pass(found: Iterable[Finding], check_name: str, message: str, value: float | None = 0) -> list[Finding]:
    """One passing row stands for all the subjects that gave no cause for concern."""
    return list(found) or [Finding(check_name, "pass", message, value)]


def gravest(findings: Iterable[Finding]) -> list[Finding]:
    """One finding for each check and subject: the gravest, and of equals the first."""

    def gravity(finding: Finding) -> tuple[bool, ...]:
        return finding.status == "fail", finding.status == "warn", finding.bias is not None

    kept: dict[tuple[str, str], Finding] = {}
    for finding in findings:
        key = finding.check_name, finding.subject
        kept[key] = max(kept.get(key, finding), finding, key=gravity)
    return list(kept.values())
