import numpy as np
import pytest

SIZE = 3000


@pytest.fixture
def variant():
    return (np.arange(SIZE) % 3 > 0).astype(int)


@pytest.fixture
def rows(variant):
    """`would` says who triggers if treated, and `did` is all that a one-sided experiment shows of it."""
    rng = np.random.default_rng(0)
    x1, x2 = rng.normal(size=SIZE), rng.exponential(size=SIZE)
    chance = 1 / (1 + np.exp(1.5 - x1 - 0.3 * x2))
    would = (rng.random(SIZE) < chance).astype(float)
    did = would * variant
    visits = 1.0 + rng.poisson(2 + did)
    views = rng.normal(size=SIZE)
    y = 10 + x1 + 0.5 * x1**2 + x2 + visits + 0.5 * views + did + rng.normal(size=SIZE)
    return {"y": y, "visits": visits, "views": views, "x1": x1, "x2": x2} | {
        "chance": chance,
        "would": would,
        "did": did,
    }
