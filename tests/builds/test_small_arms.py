"""An arm that is too small to cross-validate is stored without its folds, and gives the estimates of its rows."""

import numpy as np
import pandas as pd
import pytest

from tests.harness.project import raw

SIZES = {"small": (9, 4), "mixed": (10, 9), "large": (40, 30)}
SETTINGS = {
    "assignments": raw("units") | {"unit": "id", "experiment": "experiment", "variant": "arm", "segments": ["place"]},
    "metrics": {"y": {"value": "y", "pre": "x"}},
    "methods": ["difference", "lin", "ridge"],
}


@pytest.fixture(scope="module")
def units():
    random = np.random.default_rng(2)
    arms = [(name, arm) for name, sizes in SIZES.items() for arm in np.repeat(["control", "b"], sizes)]
    units = pd.DataFrame(arms, columns=["experiment", "arm"]).assign(x=random.normal(size=len(arms)))
    units = units.assign(id=units.index, y=20 + units.x + random.normal(size=len(units)))
    return units.assign(place=np.where(units.id % 6, "town", "farm"))


@pytest.fixture(scope="module")
def built(new_project, units):
    return new_project(SETTINGS, {"units": units}).build().tables(["moments", "results"])


def test_only_arms_of_ten_or_more_have_folds(built):
    counts = built.rows("moments", statistic="count").groupby(["experiment_id", "segment_value", "variant"])
    sizes, has_folds = counts.value.sum(), counts.fold.min() > 0
    assert list(has_folds) == list(sizes >= 10)
    assert {9, 10} <= set(sizes)
    assert set(counts.size()[~has_folds]) == {1}


@pytest.mark.parametrize(("experiment", "place"), [("small", "(all)"), ("mixed", "(all)"), ("large", "farm")])
def test_their_estimates_are_those_of_the_rows(built, units, experiment, place):
    rows = units[(units.experiment == experiment) & ((units.place == place) | (place == "(all)"))]
    arms = [rows[rows.arm == arm] for arm in ("control", "b")]
    plain, lin, ridge = (
        built.one("results", experiment, segment_value=place, method=method) for method in SETTINGS["methods"]
    )
    assert plain.effect_se**2 == pytest.approx(sum(arm.y.var() / len(arm) for arm in arms), rel=1e-9)
    control, treatment = (np.polyval(np.polyfit(arm.x, arm.y, 1), rows.x.mean()) for arm in arms)
    assert lin.effect == pytest.approx(treatment - control, rel=1e-9)
    assert ridge.effect == plain.effect
    assert "too few units to cross-validate" in ridge.note
