"""One draw of the triggering paper's simulation through dbt, against statsmodels on the rows."""

import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from studies.triggers import TRUE_EFFECT, paper_draw
from tests.harness.project import raw

pytestmark = pytest.mark.engine

ONE_SIDED = {"column": "opted_in", "observed": "treatment", "residualise": False}
TRIGGERS = {
    "paper": ONE_SIDED,
    "own_weights": ONE_SIDED | {"weights": {"column": "chance"}},
    "balanced": ONE_SIDED | {"weights": "entropy_balance", "balance_on": ["tier"], "variance": "bootstrap"},
    "both": {"column": "triggered", "observed": "both"},
    "uneven": {"column": "opted_in", "observed": "both"},
    "awkward": ONE_SIDED,
}
AWKWARD = ["nobody", "everybody", "separated", "leaky", "biased"]


def draw(controls, treated):
    columns, variant = paper_draw(np.random.default_rng(0), controls, treated)
    rows = pd.DataFrame(columns).assign(variant=variant, id=np.arange(len(variant)))
    return rows.assign(opted_in=rows.triggered * rows.variant)


@pytest.fixture(scope="module")
def paper():
    return draw(25_000, 75_000)


@pytest.fixture(scope="module")
def built(new_project, paper):
    small = draw(3000, 3000)
    cases = {
        "paper": paper,
        **dict.fromkeys(["own_weights", "balanced", "both", "uneven"], small),
        "nobody": small.assign(opted_in=0.0),
        "everybody": small.assign(opted_in=small.variant * 1.0),
        "separated": small.assign(opted_in=(small.x2 > 0.8) * small.variant * 1.0),
        "leaky": small.assign(opted_in=np.maximum(small.opted_in, small.id < 3)),
        "biased": small.assign(y=small.y + 2 * small.variant),
    }
    settings = {
        "assignments": raw("units")
        | {
            "unit": "id",
            "experiment": "experiment",
            "variant": "variant",
            "control": 0,
            "covariates": ["x1", "x2"],
        },
        "metrics": {"y": {"value": "y"}, "tier": {"value": "tier"}},
        "methods": ["difference"],
        "triggers": {
            name: spec | {"experiments": AWKWARD if name == "awkward" else [name]} for name, spec in TRIGGERS.items()
        },
    }
    units = pd.concat(case.assign(experiment=name) for name, case in cases.items())
    return new_project(settings, {"units": units}).build().tables()


def augmentation(rows, weights):
    """The untriggered treated units' mean less the weighted control mean."""
    control = rows.variant == 0
    untriggered = rows.y[(rows.variant == 1) & (rows.opted_in == 0)]
    return untriggered.mean() - np.average(rows.y[control], weights=weights[control])


def test_the_weights_are_those_of_a_row_level_logistic_fit(built, paper):
    design, treated = sm.add_constant(paper[["x1", "x2"]]), paper.variant == 1
    fit = sm.Logit(paper.opted_in[treated], design[treated]).fit(disp=0, tol=1e-12)
    stored = read_augmentation(built, "paper")
    assert stored == pytest.approx(augmentation(paper, 1 - fit.predict(design)), rel=1e-7)


def test_the_users_own_probabilities_are_used_as_given(built):
    rows = draw(3000, 3000)
    assert read_augmentation(built, "own_weights") == pytest.approx(augmentation(rows, 1 - rows.chance), rel=1e-9)


def read_augmentation(built, experiment_id):
    sample = json.loads(built.one("moments", experiment_id, statistic="one_sided", feature="y").detail)["sample"]
    at = sample["features"].index("trigger:augmentation:value:y")
    control, treated = (arm["mean"][at] for arm in sample["arms"])
    return treated - control


def test_the_standard_error_is_the_papers(built):
    row = built.result("paper", "y", "trigger_one_sided")
    assert row.effect_se == pytest.approx(0.00195, rel=0.03)
    assert row.effect_seq_low < TRUE_EFFECT < row.effect_seq_high
    assert row.triggered_effect * row.triggered_share == pytest.approx(row.effect)
    assert row.assumption
    assert not row.is_headline


def test_every_weighting_and_both_arm_method_gains(built):
    for case, method in [("balanced", "one_sided"), ("both", "dilute"), ("both", "two_sided")]:
        assert built.result(case, "y", f"trigger_{method}").variance_reduction > 0.3


@pytest.mark.parametrize(
    ("case", "note"),
    [("nobody", "no unit triggered"), ("everybody", "every unit triggered"), ("separated", "separat")],
)
def test_what_cannot_be_fitted_gives_a_note(built, case, note):
    row = built.result(case, "y", "trigger_one_sided")
    assert np.isnan(row.effect)
    assert note in row.note


def test_triggered_control_units_are_reported(built):
    assert built.check("leaky", "trigger_in_control", status="warn").value == 3


def test_a_rejected_mean_zero_test_withholds_the_verdict(built):
    row = built.result("biased", "y", "trigger_one_sided")
    assert "mean-zero test rejects" in row.note
    assert (row.verdict, built.result("biased", "y").verdict) == ("inconclusive", "better")
    assert "cannot rule out a bias" in built.check("biased", "trigger_mean_zero", subject="y", status="warn").message
    assert "Pooled over 2" in built.check("biased", "trigger_mean_zero_pooled", subject="y").message


def test_arms_that_trigger_at_different_rates_get_no_verdict(built):
    assert built.check("both", "trigger_sample_ratio").status == "pass"
    assert built.check("uneven", "trigger_sample_ratio").status == "warn"
    assert built.result("uneven", "y", "trigger_dilute").verdict == "inconclusive"
