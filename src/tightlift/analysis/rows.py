"""A comparison as the numbers of a result row."""

from __future__ import annotations

from typing import Any

from tightlift.stats.comparison import Comparison
from tightlift.stats.inference import Inference


def estimate_columns(comparison: Comparison, inference: Inference) -> dict[str, Any]:
    row: dict[str, Any] = {
        "mean_control": comparison.control,
        "mean_treatment": comparison.control + comparison.effect,
        "effect": comparison.effect,
        "effect_se": inference.effect_se,
        "lift": inference.lift,
        "lift_se": inference.lift_se,
        "assumption": comparison.assumption,
        **comparison.extras,
    }
    for kind, intervals in (("", inference.fixed), ("seq_", inference.sequential)):
        if intervals is not None:
            row[f"{kind}p_value"] = intervals.p_value
            row[f"effect_{kind}low"], row[f"effect_{kind}high"] = intervals.effect
            row[f"lift_{kind}low"], row[f"lift_{kind}high"] = intervals.lift or (None, None)
    return row
