"""The lasso and the elastic net, solved by scikit-learn from Gram matrices."""

import warnings
from functools import partial
from types import ModuleType

import numpy as np

from tightlift.errors import import_extra
from tightlift.stats.cross_validation import Path, Splits
from tightlift.stats.least_squares import COLLINEAR
from tightlift.stats.moments import Array
from tightlift.stats.safe_slopes import tuned_method

# Each candidate's penalty is this share of the smallest penalty that sets every slope to zero.
PENALTY_SHARES = np.logspace(0, -3, 10)


def elastic_net_path(splits: Splits, cross: Array, l1_ratio: float) -> Path:
    penalties = PENALTY_SHARES / l1_ratio
    slopes, dof = zip(*(_of_one_metric(splits, own, penalties, l1_ratio) for own in cross), strict=True)
    return Path(np.array(slopes), np.array(dof), penalties)


def _of_one_metric(splits: Splits, cross: Array, penalties: Array, l1_ratio: float) -> tuple[Array, Array]:
    """The outcome is measured in `unit`s, its largest covariance, so that its own scale is immaterial."""
    unit = np.abs(cross[-1]).max(initial=0)
    if unit == 0:
        return np.zeros((*cross.shape, len(penalties))), np.zeros(len(penalties))
    slopes = np.array(
        [
            _solve(variances, directions, own / unit, penalties, l1_ratio)
            for variances, directions, own in zip(*splits.spectrum, cross, strict=True)
        ]
    )
    slopes[..., 0] = 0
    dof = [
        _dof(splits.gram[-1], np.abs(own) > 1e-9, penalty * (1 - l1_ratio))
        for own, penalty in zip(slopes[-1].T, penalties, strict=True)
    ]
    return slopes * unit, np.array(dof)


def import_solver() -> ModuleType:
    return import_extra("sklearn.linear_model", "lasso", "The method lasso or elastic_net")


def _solve(variances: Array, directions: Array, cross: Array, penalties: Array, l1_ratio: float) -> Array:
    """A square root of the Gram matrix stands in for the unit rows: it has the same loss."""
    linear_model = import_solver()
    root = np.sqrt(variances)
    rows = np.asfortranarray(np.sqrt(len(root)) * root[:, None] * directions.T)
    outcome = np.sqrt(len(root)) * np.divide(cross @ directions, root, out=0 * root, where=root > 0)
    with warnings.catch_warnings():
        # Any slopes give a valid estimate, so a fit just short of this tolerance is no fault.
        warnings.filterwarnings("ignore", "Objective did not converge")
        return linear_model.enet_path(
            rows,
            outcome,
            l1_ratio=l1_ratio,
            alphas=penalties,
            precompute=np.ascontiguousarray(rows.T @ rows),
            Xy=rows.T @ outcome,
            tol=1e-12,
            check_input=False,
        )[1]


def _dof(gram: Array, active: np.typing.NDArray[np.bool_], ridge_penalty: float) -> float:
    variances = np.linalg.eigvalsh(gram[np.ix_(active, active)])
    variances = variances[variances > COLLINEAR]
    return float(np.sum(variances / (variances + ridge_penalty)))


lasso = tuned_method(partial(elastic_net_path, l1_ratio=1.0))
elastic_net = tuned_method(partial(elastic_net_path, l1_ratio=0.5))
