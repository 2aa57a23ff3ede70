"""Corrected p-values and verdicts for the rows of one look."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np

from tightlift.config.settings import ALL, Settings
from tightlift.stats.corrections import CORRECTIONS


def decide(rows: list[dict[str, Any]], settings: Settings, alpha: float, valid: bool) -> None:
    """The headline rows for all units are one family. So is each other method, and its segments are another."""
    p_value = "seq_p_value" if settings.inference == "sequential" else "p_value"
    families = defaultdict(list)
    for row in rows:
        if p_value in row:
            families[row["is_headline"] or row["method"], row["segment"] == ALL].append(row)
    for family in families.values():
        adjusted = CORRECTIONS[settings.correction](np.array([row[p_value] for row in family]))
        for row, value in zip(family, adjusted, strict=True):
            row["adjusted_p_value"] = value
    for row in rows:
        row["verdict"] = _verdict(row, alpha) if valid else "invalid"


def _verdict(row: dict[str, Any], alpha: float) -> str:
    if "probability_positive" in row:
        clear = not alpha / 2 <= row["probability_positive"] <= 1 - alpha / 2
    else:
        clear = row.get("adjusted_p_value", 1) < alpha
    if not (clear and row["trusted"]):
        return "inconclusive"
    return "better" if (row["effect"] > 0) == (row["better"] == "higher") else "worse"
