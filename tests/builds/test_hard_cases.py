"""Small draws of the recipes in one build, against the study's own path from rows to intervals. None has an effect."""

import zlib
from functools import partial

import numpy as np
import pandas as pd
import pytest

from studies import recipes
from studies.hard_cases import LAST, MEAN, PLANNED_UNITS, RATIO, SEQUENTIAL, compared, is_verdict
from studies.harness import ALPHA
from studies.recipes.looks import Looks, quantile_stratum
from tests.harness.project import raw
from tightlift.methods.lin import lin
from tightlift.stats.adjustment import no_slopes
from tightlift.stats.inference import infer
from tightlift.stats.intervals import fixed_multiplier
from tightlift.stats.quantiles import combine_quantiles

# Each has its recipe, its metric and its number of draws.
CASES = {
    "revenue": (partial(recipes.revenue, units=5000, treated=0.01), "y", 6),
    "conversions": (partial(recipes.conversions, units=5000, rate=0.005, treated=0.02), "y", 4),
    "whales": (partial(recipes.whales, units=2000), "y", 3),
    "outlier": (partial(recipes.outlier, units=2000), "y", 3),
    "ratio": (partial(recipes.heavy_ratio, units=2000, treated=0.1), "ratio", 3),
    "counts": (recipes.tied_counts, "median", 4),
    "prices": (recipes.tied_prices, "top", 3),
    "clusters": (partial(recipes.uneven_clusters, clusters=10), "ratio", 3),
    "opt_in": (partial(recipes.opt_in, units=10_000), "y", 1),
    "cannibal": (partial(recipes.cannibal, units=5000, moved=0.04), "whole", 8),
}
QUANTILES = {"median": 0.5, "top": 0.95}
SETTINGS = {
    "inference": "sequential",
    "experiments": raw("experiments"),
    "assignments": raw("units") | {"unit": "id", "experiment": "test", "variant": "arm", "covariates": ["pre"]},
    "metrics": {
        **{name: {"value": name} for name in ("y", "denominator", "first")},
        **{name: {"type": "quantile", "of": "y", "q": q} for name, q in QUANTILES.items()},
        "ratio": {"type": "ratio", "numerator": "y", "denominator": "denominator"},
        "whole": {"value": "y", "decompose": {"into": ["first"], "effect_covariance": [[4e-4, 0], [0, 2.5e-5]]}},
    },
    "methods": ["difference", "lin", "ridge"],
    "triggers": {"joined": {"column": "joined", "observed": "treatment", "experiments": ["opt_in 0"]}},
}


def names(case):
    return [f"{case} {number}" for number in range(CASES[case][2])]


def as_rows(columns):
    """Clusters are declared for a whole project, so each is one row here, in a ratio of its total to its size."""
    rows = pd.DataFrame({"denominator": 1.0, "first": 0.0, "triggered": 0.0} | columns).astype(float)
    if "cluster" in rows:
        rows = rows.groupby(["cluster", "arm"], as_index=False).sum()
    rows = rows.assign(arm=np.where(rows.arm, "b", "control"), joined=rows.triggered > 0)
    return rows[["arm", "y", "pre", "denominator", "first", "joined"]]


@pytest.fixture(scope="module")
def drawn():
    return {
        name: recipe(np.random.default_rng(zlib.crc32(name.encode())))
        for case, (recipe, _, _) in CASES.items()
        for name in names(case)
    }


@pytest.fixture(scope="module")
def built(new_project, drawn):
    units = pd.concat([as_rows(columns).assign(test=name) for name, columns in drawn.items()], ignore_index=True)
    experiments = pd.DataFrame(
        {"experiment_id": name, "metrics": metric} for case, (_, metric, _) in CASES.items() for name in names(case)
    )
    tables = {"units": units.assign(id=units.index), "experiments": experiments}
    return new_project(SETTINGS, tables).build().tables(["results"])


def from_rows(columns, metric, method):
    """The comparison, and the number randomised."""
    if metric in QUANTILES:
        arms = (columns["y"][columns["arm"] == arm] for arm in (0, 1))
        return combine_quantiles([quantile_stratum(*arms, QUANTILES[metric])], [1]), len(columns["y"])
    parts = RATIO if "denominator" in columns else MEAN
    return compared([Looks(columns, (*parts.parts, "pre")).sample(LAST)], method, parts)


@pytest.mark.parametrize(
    ("case", "method"), [*((case, "difference") for case in CASES), *((case, "lin") for case in ("whales", "ratio"))]
)
def test_intervals_and_verdicts_are_those_of_the_study(built, drawn, case, method):
    metric = CASES[case][1]
    for name in names(case):
        row = built.result(name, metric, method)
        comparison, randomised = from_rows(drawn[name], metric, lin if method == "lin" else no_slopes)
        found = infer(comparison, ALPHA, randomised, PLANNED_UNITS)
        deciding = SEQUENTIAL.intervals(comparison, randomised)
        for kind, intervals in (("", found.fixed), ("seq_", found.sequential)):
            expected = [*intervals.effect, intervals.p_value] if intervals else [np.nan] * 3
            columns = [f"effect_{kind}low", f"effect_{kind}high", f"{kind}p_value"]
            assert list(row[columns]) == pytest.approx(expected, rel=1e-6, nan_ok=True), name
        assert (row.verdict != "inconclusive") == bool(deciding and is_verdict(deciding)), name


def test_at_most_one_experiment_in_twenty_has_a_verdict_by_any_method(built, drawn):
    results = built["results"]
    assert set(results.experiment_id) == drawn.keys()
    assert results[results.verdict != "inconclusive"].experiment_id.nunique() <= ALPHA * len(drawn)


@pytest.mark.parametrize("case", ["revenue", "conversions"])
def test_a_small_arm_misleads_the_textbook_error_and_not_the_interval(built, case):
    rows = pd.DataFrame(built.result(name, "y") for name in names(case))
    misled = rows[rows.effect.abs() > fixed_multiplier(ALPHA) * rows.effect_se]
    assert len(misled)
    assert (misled.p_value > ALPHA).all()
    assert misled.note.str.contains("A more even split would help").all()


def test_an_outlier_throws_least_squares_and_not_the_default(built):
    def errors(method):
        return np.array([built.result(name, "y", method).effect_se for name in names("outlier")])

    assert (errors("lin") > 2 * errors("difference")).all()
    assert (errors("ridge") < 1.05 * errors("difference")).all()


def test_an_opt_in_with_a_hidden_cause_is_told_why_it_has_no_verdict(built):
    row = built.result("opt_in 0", "y", "trigger_one_sided")
    assert row.effect_seq_low > 0
    assert "No verdict" in row.note


def test_value_that_moves_between_components_gets_a_verdict_only_where_chance_moved_the_whole(built):
    rows = built.rows("results", metric="whole")
    whole = rows[rows.method == "ridge"]
    moved = whole.experiment_id[whole.effect > SEQUENTIAL.one_sided().multiplier(5000) * whole.effect_se]
    misled = rows[rows.method.str.startswith("ana") & (rows.decisive_effect_low > 0) & ~rows.experiment_id.isin(moved)]
    assert set(misled.verdict) == {"inconclusive"}
    assert misled.note.str.contains("No verdict").all()
    assert misled.note.str.contains("the components move against each other").any()
