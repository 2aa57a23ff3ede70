"""The largest project that the package allows, compiled for each cloud engine and measured against its limits."""

import datetime
import re
from unittest.mock import patch

import pandas as pd
import pytest

from tests.dialects.grammar import DIALECTS
from tests.dialects.stand_in import StandIn
from tests.harness.project import raw
from tightlift.catalogue.engines import ENGINES
from tightlift.catalogue.variables import LIMITS

COVARIATES = [f"covariate_{number}" for number in range(LIMITS.covariates)]
LABELS = [f"label_{number}" for number in range(LIMITS.segments)]
SEEN = pd.Timestamp("2026-02-27 12:00")
TABLES = {
    "exposures": pd.DataFrame(
        {"id": range(2), "arm": ["control", "b"], "seen": SEEN}
        | dict.fromkeys(COVARIATES, 1.0)
        | dict.fromkeys(LABELS, "a")
    ),
    "orders": pd.DataFrame({"id": [1], "at": SEEN, "amount": [2.0], "item": "a"}),
    "visits": pd.DataFrame({"id": [1], "day": datetime.date(2026, 2, 28), "pages": 1}),
}


def metrics():
    """As many as are allowed, of every type, in as many closed windows as are allowed."""
    kinds = [
        {"fact": "orders", "value": "amount", "cap": {"percentile": 0.99}},
        {"fact": "visits", "value": "pages"},
        {"fact": "orders", "type": "count"},
        {"fact": "visits", "type": "conversion"},
        {"fact": "visits", "type": "retention"},
        {"fact": "orders", "type": "count_distinct", "value": "item"},
        {"type": "funnel", "steps": [{"fact": "visits"}, {"fact": "orders"}, {"fact": "orders"}]},
    ]
    found = {}
    for number in range(LIMITS.metrics - 20):
        kind, days = kinds[number % len(kinds)], number // len(kinds) % (LIMITS.populations - 1) + 2
        window = {"start_day": 1, "end_day": days, "closed_only": True}
        where = {"where": f"id != {number + 2}"} if "fact" in kind else {}
        found[f"metric_{number}"] = kind | where | {"window": window}
    for number in range(10):
        found[f"quantile_{number}"] = {"type": "quantile", "of": "metric_0", "q": (number + 1) / 11}
        found[f"ratio_{number}"] = {"type": "ratio", "numerator": "metric_0", "denominator": "metric_2"}
    return found


SETTINGS = {
    "as_of": "2026-03-02",
    "late_days": 0,
    "timezone": "America/New_York",
    "methods": ["difference"],
    "assignments": raw("exposures")
    | {"unit": "id", "variant": "arm", "timestamp": "seen", "covariates": COVARIATES}
    | {"dimensions": LABELS, "segments": LABELS},
    "facts": {"orders": raw("orders") | {"timestamp": "at"}, "visits": raw("visits") | {"timestamp": "day"}},
    "metrics": metrics(),
}
