"""Small LightGBM models as formulas, the same whatever the rows' order and the columns' last digits."""

from collections.abc import Sequence
from types import ModuleType
from typing import Any

import numpy as np

from tightlift.errors import import_extra
from tightlift.fitting.expressions import ZERO, Expression, if_at_most, literal, total
from tightlift.stats.moments import Array

TREES = 50
BINS = 64
FEWEST_IN_LEAF = 20
SETTINGS = {
    "objective": "regression",
    "num_leaves": 8,
    "learning_rate": 0.12,
    "min_data_in_leaf": FEWEST_IN_LEAF,
    "min_data_in_bin": 1,
    "feature_pre_filter": False,
    "boost_from_average": False,
    "deterministic": True,
    "force_col_wise": True,
    "num_threads": 1,
    "seed": 0,
    "verbosity": -1,
}
# A cut lies this irrational share of the way across a gap, so that no round value falls exactly on it.
OFF_CENTRE = 2**0.5 - 1
LABEL_STEPS = 4096  # The outcome is rounded to this many steps per standard deviation.


def cut_points(values: Array) -> Array:
    """Up to BINS - 1 cuts, near quantiles, each inside a gap that is far wider than rounding error."""
    ordered = np.sort(values)
    gaps = np.diff(ordered)
    wide = np.flatnonzero(gaps > 1e-9 * np.pi * np.abs(ordered).max())
    if len(wide) >= BINS:
        nearest = np.searchsorted(wide, np.arange(1, BINS) * len(values) // BINS)
        wide = np.unique(wide[np.minimum(nearest, len(wide) - 1)])
    return ordered[wide] + OFF_CENTRE * gaps[wide]


def import_trainer() -> ModuleType:
    return import_extra("lightgbm", "train", "prediction: train")


def boosted_trees(covariates: Array, outcome: Array, terms: Sequence[Expression]) -> Expression:
    """A prediction of the outcome less its mean, from `terms`, whose training values are `covariates`."""
    lightgbm = import_trainer()
    cuts = [cut_points(values) for values in covariates.T]
    if not len(cut_points(outcome)) or not any(map(len, cuts)):
        return ZERO

    # LightGBM sees only whole numbers, in sorted rows: nothing that differs from engine to engine.
    step = outcome.std() / LABEL_STEPS
    labels = np.round((outcome - outcome.mean()) / step)
    bins = np.column_stack([np.searchsorted(*pair) for pair in zip(cuts, covariates.T, strict=True)])
    order = np.lexsort([labels, *bins.T])
    data = lightgbm.Dataset(bins[order].astype(float), labels[order], params=SETTINGS)
    model = lightgbm.train(SETTINGS, data, num_boost_round=TREES)

    def formula(node: dict[str, Any]) -> Expression:
        if "leaf_value" in node:
            return literal(node["leaf_value"])
        feature = node["split_feature"]
        cut = literal(cuts[feature][int(node["threshold"])])
        return if_at_most(terms[feature], cut, formula(node["left_child"]), formula(node["right_child"]))

    return total(formula(tree["tree_structure"]) for tree in model.dump_model()["tree_info"]) * step
