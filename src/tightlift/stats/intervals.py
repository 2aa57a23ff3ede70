"""Fixed-horizon and sequentially valid intervals and p-values."""

import math

from scipy import special


def fixed_multiplier(alpha: float, dof: float = math.inf) -> float:
    """Half the width of a fixed-horizon interval, in standard errors."""
    return float(-special.ndtri(alpha / 2) if math.isinf(dof) else -special.stdtrit(dof, alpha / 2))


def fixed_p_value(z: float, dof: float = math.inf) -> float:
    return float(2 * (special.ndtr(-abs(z)) if math.isinf(dof) else special.stdtr(dof, -abs(z))))


def _mixture_width(alpha: float, planned_units: float) -> float:
    """Howard's rho, which makes the bound tightest near the planned size."""
    return planned_units / (math.log(math.log(math.e / alpha**2)) - 2 * math.log(alpha))


def sequential_multiplier(units: float, alpha: float, planned_units: float) -> float:
    """Half the width of the normal-mixture confidence sequence, in standard errors."""
    rho = _mixture_width(alpha, planned_units)
    return math.sqrt((units + rho) / units * math.log((units + rho) / (rho * alpha**2)))


def sequential_p_value(z: float, units: float, alpha: float, planned_units: float) -> float:
    rho = _mixture_width(alpha, planned_units)
    log_evidence = math.log(rho / (units + rho)) / 2 + z * z * units / (2 * (units + rho))
    return math.exp(-max(log_evidence, 0))
