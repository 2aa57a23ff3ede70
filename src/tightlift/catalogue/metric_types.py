"""Every type of metric."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class MetricType:
    name: str
    description: str
    takes: tuple[str, ...]  # These keys may be given, beside those that every metric takes.
    # Every method can estimate from moments. From order statistics only `difference` can, with no A/A test or plan.
    estimated_from: Literal["moments", "order_statistics"] = "moments"
    made_of: tuple[str, ...] = ()  # These keys name other metrics. A type that has some has no value for each unit.
    firsts_macro: str | None = None  # A type that is not a sum over events counts the firsts that this finds.
    needs_fact: bool = False
    needs_value: bool = False
    is_yes_or_no: bool = False
    is_count: bool = False  # No unit can have less than zero.
    is_always_closed: bool = False  # It counts only the units whose window is over.


_OF_A_UNIT = ("fact", "where", "window", "pre", "prediction", "decompose")
_RECORDS = (
    MetricType(
        name="sum",
        description="The total of a value for each unit.",
        takes=(*_OF_A_UNIT, "value", "value_sql", "cap", "nulls", "worst"),
        needs_value=True,
    ),
    MetricType(
        name="count",
        description="The number of events.",
        takes=(*_OF_A_UNIT, "cap", "worst"),
        needs_fact=True,
        is_count=True,
    ),
    MetricType(
        name="count_distinct",
        description="The number of different values.",
        takes=(*_OF_A_UNIT, "value", "value_sql", "cap", "worst"),
        firsts_macro="count_distinct_firsts",
        is_count=True,
        needs_fact=True,
        needs_value=True,
    ),
    MetricType(
        name="conversion",
        description="Whether there is any event, or any value that is not zero.",
        takes=(*_OF_A_UNIT, "value", "value_sql", "nulls"),
        is_yes_or_no=True,
    ),
    MetricType(
        name="retention",
        description="Whether there is any event in a window, among the units whose window is over.",
        takes=_OF_A_UNIT,
        needs_fact=True,
        is_yes_or_no=True,
        is_always_closed=True,
    ),
    MetricType(
        name="funnel",
        description="Whether the steps all happened, in order.",
        takes=("steps", "window", "pre", "prediction", "decompose"),
        firsts_macro="funnel_firsts",
        is_yes_or_no=True,
    ),
    MetricType(
        name="ratio",
        description="One metric's mean over another's.",
        takes=("numerator", "denominator", "decompose"),
        made_of=("numerator", "denominator"),
    ),
    MetricType(
        name="quantile",
        description="A quantile of another metric's unit values.",
        takes=("of", "q"),
        made_of=("of",),
        estimated_from="order_statistics",
    ),
)

METRIC_TYPES: Mapping[str, MetricType] = {each.name: each for each in _RECORDS}
