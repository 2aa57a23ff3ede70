"""The vars for each real experiment, and the check of its results against the expected ones."""

import pandas as pd
import pytest

METHODS = ["difference", "cuped", "lin", "ridge"]
REAL = {
    "hillstrom": {
        "assignments": {
            "variant": "segment",
            "control": "No E-Mail",
            "covariates": ["recency", "history", "mens", "womens", "newbie"],
            "dimensions": ["zip_code", "channel"],
        },
        "metrics": {
            "spend": {"value": "spend", "pre": "history"},
            "visit": {"value": "visit"},
            "conversion": {"value": "conversion"},
        },
    },
    "lalonde_nsw": {
        "assignments": {
            "variant": "treat",
            "control": 0,
            "covariates": ["age", "educ", "black", "hisp", "married", "nodegr", "re74", "re75"],
        },
        "metrics": {"re78": {"value": "re78", "pre": "re75"}},
    },
    "cookie_cats": {
        "assignments": {"unit": "userid", "variant": "version", "control": "gate_30"},
        "metrics": {name: {"value": name} for name in ("sum_gamerounds", "retention_1", "retention_7")},
    },
    "jobs2": {
        "assignments": {
            "variant": "treat",
            "control": 0,
            "covariates": ["depress1", "econ_hard", "age", "sex"],
        },
        "metrics": {"depress2": {"value": "depress2", "pre": "depress1"}},
        "triggers": {"attended": {"column": "comply", "observed": "treatment"}},
    },
    "new_haven": {
        "assignments": {
            "variant": "inperson_rand",
            "control": 0,
            "where": "phone_rand = 0",
            "covariates": ["turnout_96", "age", "maj_party"],
        },
        "metrics": {"turnout_98": {"value": "turnout_98"}},
        "triggers": {"reached": {"column": "inperson", "observed": "treatment"}},
    },
    "guan_green_beijing": {
        "assignments": {"variant": "treat2", "control": 0, "cluster": "dormid"},
        "metrics": {"turnout": {"value": "turnout", "nulls": "drop"}},
    },
}


def settings_for(name, relation):
    return REAL[name] | {"assignments": REAL[name]["assignments"] | relation, "methods": METHODS}


def assert_as_expected(name, tables, shared_data):
    expected = pd.read_csv(shared_data / "expected.csv").query("file == @name")
    assert len(expected)
    for want in expected.itertuples():
        got = tables.result(name, want.metric, want.method, variant=want.variant)
        if want.method == "trigger_one_sided":
            assert got.effect == pytest.approx(want.effect, abs=0.02 * want.effect_se)
            assert got.effect_se == pytest.approx(want.effect_se, rel=0.02)
            continue
        is_exact = want.method in ("difference", "cuped") and name != "guan_green_beijing"
        assert got.effect == pytest.approx(want.effect, rel=1e-6)
        assert got.effect_se == pytest.approx(want.effect_se, rel=1e-6 if is_exact else 0.01)
        if pd.notna(want.lift):
            assert got.lift == pytest.approx(want.lift, rel=1e-6)
            assert got.lift_se == pytest.approx(want.lift_se, rel=0.01)
    if name == "cookie_cats":
        assert tables.check(name, "sample_ratio").value == pytest.approx(0.008608, abs=5e-7)
    if name == "new_haven":
        assert 0 < tables.result(name, "turnout_98", "trigger_one_sided").variance_reduction < 1
