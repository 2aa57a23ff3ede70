"""A comparison as the numbers of a result row. Whatever is missing is explained in the notes."""

from __future__ import annotations

from typing import Any

from tightlift.config.experiments import Experiment
from tightlift.errors import Unavailable
from tightlift.methods.record import Method
from tightlift.stats.comparison import Comparison
from tightlift.stats.intervals import (
    fixed_multiplier,
    fixed_p_value,
    sequential_multiplier,
    sequential_p_value,
)


def estimate_columns(
    comparison: Comparison, method: Method, experiment: Experiment, randomised: float, notes: list[str]
) -> dict[str, Any]:
    notes.extend(comparison.notes)
    row: dict[str, Any] = {
        "mean_control": comparison.control,
        "mean_treatment": comparison.control + comparison.effect,
        "effect": comparison.effect,
        "assumption": comparison.assumption,
        **comparison.extras,
    }
    errors = {"effect": comparison.effect_se}
    try:
        row["lift"], errors["lift"] = comparison.lift()
    except Unavailable as reason:
        notes.append(f"No lift: {reason}.")
    if not comparison.effect_se > 0:
        notes.append("No interval: nothing varies from unit to unit.")
        return row

    alpha, z = experiment.alpha, comparison.effect / comparison.effect_se
    widths = {"": fixed_multiplier(alpha, comparison.dof)}
    if method.is_posterior:
        notes.append("This is a posterior: it has a credible interval, and no p-value or sequential interval.")
    else:
        widths["seq_"] = sequential_multiplier(randomised, alpha, experiment.planned_units)
        row["p_value"] = fixed_p_value(z, comparison.dof)
        row["seq_p_value"] = sequential_p_value(z, randomised, alpha, experiment.planned_units)
    for name, error in errors.items():
        if not error > 0:
            notes.append("No interval for the lift: nothing varies in the treatment arm, whose mean is zero.")
            continue
        row[f"{name}_se"] = error
        for kind, width in widths.items():
            row[f"{name}_{kind}low"] = row[name] - width * error
            row[f"{name}_{kind}high"] = row[name] + width * error
    return row
