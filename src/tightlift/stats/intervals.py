"""Fixed-horizon and sequentially valid intervals and p-values."""

import math

import scipy

# Beyond this many standard errors, a t quantile is scaled in proportion. Its tail probability is already
# one in a billion, and matching smaller ones would overflow.
FAR_TAIL = 6.0


def fixed_multiplier(alpha: float, dof: float = math.inf) -> float:
    """Half the width of a fixed-horizon interval, in standard errors."""
    return float(-scipy.special.ndtri(alpha / 2) if math.isinf(dof) else -scipy.special.stdtrit(dof, alpha / 2))


def fixed_p_value(z: float, dof: float = math.inf) -> float:
    return float(2 * (scipy.special.ndtr(-abs(z)) if math.isinf(dof) else scipy.special.stdtr(dof, -abs(z))))


def _mixture_width(alpha: float, planned_units: float) -> float:
    """Howard's rho, which makes the bound tightest near the planned size."""
    return planned_units / (math.log(math.log(math.e / alpha**2)) - 2 * math.log(alpha))


def _as_student(z: float, dof: float) -> float:
    """The t quantile with the same tail probability as the normal quantile `z`."""
    if math.isinf(dof):
        return z
    matched = min(z, FAR_TAIL)
    return float(-scipy.special.stdtrit(dof, scipy.special.ndtr(-matched))) * z / matched


def _as_normal(t: float, dof: float) -> float:
    """The inverse of `_as_student`."""
    if math.isinf(dof):
        return t
    z = float(-scipy.special.ndtri(scipy.special.stdtr(dof, -t)))
    return z if z <= FAR_TAIL else t * FAR_TAIL / _as_student(FAR_TAIL, dof)


def sequential_multiplier(units: float, alpha: float, planned_units: float, dof: float = math.inf) -> float:
    """Half the width of the normal-mixture confidence sequence, in standard errors."""
    rho = _mixture_width(alpha, planned_units)
    return _as_student(math.sqrt((units + rho) / units * math.log((units + rho) / (rho * alpha**2))), dof)


def sequential_p_value(z: float, units: float, alpha: float, planned_units: float, dof: float = math.inf) -> float:
    rho, z = _mixture_width(alpha, planned_units), _as_normal(abs(z), dof)
    log_evidence = math.log(rho / (units + rho)) / 2 + z * z * units / (2 * (units + rho))
    return math.exp(-max(log_evidence, 0))
