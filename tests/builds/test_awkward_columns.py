"""Awkward numbers, units and labels in a table with a row per exposure. Each case is an experiment of one build."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from tests.harness.project import raw

pytestmark = pytest.mark.engine

HOSTILE = [
    'it\'s "quoted"',
    "back\\slash\\",
    "{{ 1 + 1 }} {% raw %} ${x} 100%s",
    "<script>alert(1)</script>",
    "café 🎉",
]
ADJUSTED = ["cuped", "lin", "ridge"]
ESTIMATES = ["effect", "effect_se", "lift", "lift_se"]


def arms(control, treatment, labels=("control", "b"), **columns):
    variant = [labels[0]] * len(control) + [labels[1]] * len(treatment)
    return pd.DataFrame({"variant": variant, "y": np.concatenate([control, treatment]).astype(float), **columns})


def cases():
    random = np.random.default_rng(1)
    x = random.normal(5, 2, 600)
    y = 10 + x + random.normal(size=600) + np.repeat([0, 0.5], 300)
    noisy = {"control": y[:300], "treatment": y[300:]}
    quarters = (y * 4).round() / 4
    return {
        "int32": arms([0, 0], [0, 0], whole=[50_000, 70_000, 0, 1]),
        "huge": arms(1e9 + np.arange(3), 1e9 + np.arange(3)),
        "plain": arms(**noisy, x=x),
        "plus_100": arms(**noisy, x=x + 100),
        "plus_billions": arms(**noisy, x=x + 1.7e9),
        "times_million": arms(**noisy, x=x * 1e6),
        "redundant": arms(**noisy, x=x, twin=x, fixed=0.1),
        "gaps": arms(**noisy, x=np.where(np.arange(600) % 5, x, np.nan)),
        "types": arms(quarters[:300], quarters[300:], whole=(y > 15).astype(int)),
        "negative": arms([-11, -9], [-6, -4]),
        "zero_control": arms([0, 0, 0], [0.1, 0.2, 0.4]),
        "near_zero_control": arms([-1, 1.2, 0.1], [1, 2, 4]),
        "all_zero": arms([0] * 20, [0] * 20, x=0.0),
        "lone": arms([1, 2, 3], [5]),
        "half_empty": arms([1, 2, 3, 4], [5, 6, 8], place=["a", "a", "b", "b", "a", "a", "a"]),
        "crowded": arms([1, 2, 4], [2, 5, 9], x=x[:6], twin=y[:6], fixed=x[6:12], kind=list("abcdef")),
        "many_levels": arms(**noisy, kind=(np.arange(600) % 14).astype(str)),
        "many_segments": arms(**noisy, place=np.arange(600).astype(str)),
        "many_arms": pd.DataFrame({"variant": np.arange(51).astype(str), "y": 1.0}),
        "not_finite": arms([1, 3, np.nan], [np.inf, 2, 4]),
        "crossed": pd.DataFrame(
            {
                "id": ["u1", "u1", "u2", "u2", "u3", "u4", "u5"],
                "variant": ["control", "b", *["control"] * 3, "b", "b"],
            }
        ),
        "two_countries": arms([1] * 4, [1, 2], id=["u1", "u1", "u2", "u3", "u4", "u5"], place=list("zyyzyy")),
        "null_ids": arms([1, 2, 9], [3, 4, 9], id=["u1", "u2", None, "u3", "u4", None]),
        "lost_arm": arms(*random.normal(9, size=(2, 500))),
        "two_to_one": arms(y[:400], y[400:]),
        "uneven": arms(np.resize(y, 1100), np.resize(y, 900)),
        "other_labels": arms(**noisy, labels=("0", "1")),
        "Spaced": arms(**noisy, labels=("control", " b ")),
        "no_control": arms(**noisy, labels=("old", "new")),
        "blanks": arms(y[:9], y[9:18], place=[None, "", "x"] * 6),
        **{text: arms(y[:6], y[6:12], labels=(text, text + "!"), place=text, kind=text) for text in HOSTILE},
    }


LISTED = {
    "lost_arm": {"allocation": "control:1,b:1,c:1"},
    "other_labels": {"allocation": "v0:50,v1:50,v2:0", "control": "0"},
    "Spaced": {"experiment_id": " SPACED ", "control": " Control ", "allocation": "CONTROL:50,B:50"},
    **{text: {"control": text} for text in HOSTILE},
}


@pytest.fixture(scope="module")
def built(new_project):
    given = cases()
    rows = pd.concat(
        [
            case.assign(experiment=name, id=case.get("id", pd.Series(np.arange(len(case)).astype(str))))
            for name, case in given.items()
        ],
        ignore_index=True,
    )
    typed = rows.y.where(rows.experiment == "types")
    exposures = pa.Table.from_pandas(rows.drop(columns=["y", "whole"]), preserve_index=False)
    for name, column in {
        "Order Total": pa.array(rows.y.to_numpy(), from_pandas=False),
        "whole": pa.array(rows.whole.fillna(0).astype("int32")),
        "group": pa.array(rows.whole.fillna(0) > 0),
        "is.exact": pa.array([None if np.isnan(v) else Decimal(v) for v in typed], pa.decimal128(10, 2)),
        "single": pa.array(typed.astype("float32")),
        "never": pa.nulls(len(rows), pa.float64()),
    }.items():
        exposures = exposures.append_column(name, column)
    settings = {
        "experiments": raw("experiments"),
        "assignments": raw("exposures")
        | {
            "unit": "id",
            "experiment": "experiment",
            "variant": "variant",
            "covariates": ["twin", "fixed", "never"],
            "dimensions": ["kind"],
            "segments": ["place"],
        },
        "metrics": {
            "y": {"value": "Order Total", "pre": "x"},
            "whole": {"value": "whole"},
            "flag": {"value": "group"},
            "decimal": {"value": "is.exact"},
            "single": {"value": "single"},
            "known_y": {"value": "Order Total", "nulls": "drop"},
            HOSTILE[0] + HOSTILE[3]: {"value_sql": "whole * 2 -- doubled", "better": "lower"},
        },
        "methods": ["difference", *ADJUSTED],
    }
    experiments = pd.DataFrame([{"experiment_id": name} | LISTED.get(name, {}) for name in given])
    return new_project(settings, {"exposures": exposures, "experiments": experiments}).build().tables()


def test_32_bit_integers_do_not_overflow_or_truncate(built):
    row = built.result("int32", "whole")
    assert (row.mean_control, row.mean_treatment) == pytest.approx((60_000, 0.5))
    assert row.effect_se**2 == pytest.approx(2e8 / 2 + 0.5 / 2)


def test_large_values_keep_their_variance(built):
    assert built.result("huge", "y").effect_se ** 2 * 3 / 2 == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize("method", ADJUSTED)
@pytest.mark.parametrize(("case", "exact_to"), [("plus_100", 1e-9), ("times_million", 1e-9), ("plus_billions", 1e-6)])
def test_moving_or_scaling_a_covariate_changes_nothing(built, case, exact_to, method):
    # A double holds 1.7e9 + x only to 2e-7, so the input itself differs by that much.
    moved, plain = built.result(case, "y", method), built.result("plain", "y", method)
    assert plain.variance_reduction > 0.7
    assert list(moved[ESTIMATES]) == pytest.approx(list(plain[ESTIMATES]), rel=exact_to)


@pytest.mark.parametrize(("metric", "same_as"), [("decimal", "y"), ("single", "y"), ("flag", "whole")])
def test_every_numeric_type_reads_as_a_double(built, metric, same_as):
    assert list(built.result("types", metric)[ESTIMATES]) == pytest.approx(
        list(built.result("types", same_as)[ESTIMATES])
    )


def test_lift_is_over_the_absolute_control_mean(built):
    row = built.result("negative", "y")
    assert (row.effect, row.lift) == pytest.approx((5, 0.5))


@pytest.mark.parametrize(("case", "effect"), [("zero_control", 0.7 / 3), ("near_zero_control", 6.7 / 3)])
def test_no_lift_where_the_control_mean_may_be_zero(built, case, effect):
    row = built.result(case, "y")
    assert row.effect == pytest.approx(effect)
    assert np.isnan(row.lift)
    assert "within two standard errors of zero" in row.note


@pytest.mark.parametrize("method", ["difference", *ADJUSTED])
def test_nothing_to_estimate_gives_nulls_and_notes(built, method):
    assert "nothing varies" in built.result("all_zero", "y", method).note
    assert np.isnan(built.result("all_zero", "y", method).p_value)
    for row in (
        built.result("lone", "y", method),
        built.result("half_empty", "y", method, "place", segment_value="b"),
    ):
        assert "'b' has fewer than two units" in row.note
        assert np.isnan(row.effect)
        assert row.verdict == "inconclusive"


def test_duplicate_constant_and_empty_covariates_cost_nothing(built):
    redundant, plain = built.result("redundant", "y", "lin"), built.result("plain", "y", "lin")
    assert list(redundant[ESTIMATES]) == pytest.approx(list(plain[ESTIMATES]), rel=1e-9)
    assert not built.one("covariates", "redundant", covariate="fixed").is_used


def test_a_missing_covariate_is_filled_and_gets_an_indicator(built):
    rows = cases()["gaps"]
    design = np.column_stack([np.ones(600), rows.x.fillna(-99), rows.x.isna()])
    means = [design.mean(axis=0) @ np.linalg.lstsq(design[arm], rows.y[arm])[0] for arm in np.split(np.arange(600), 2)]
    assert built.result("gaps", "y", "lin").effect == pytest.approx(means[1] - means[0], rel=1e-9)


@pytest.mark.parametrize("method", ["lin", "ridge"])
def test_more_covariates_than_units_falls_back(built, method):
    row = built.result("crowded", "y", method)
    assert row.note.startswith("Fell back to difference")
    assert row.effect == pytest.approx(3)


def test_each_level_gets_an_indicator(built):
    rows = cases()["many_levels"]
    effect = rows.pivot_table("y", "kind", "variant").eval("b - control") @ rows.kind.value_counts(normalize=True)
    assert built.result("many_levels", "y", "lin").effect == pytest.approx(effect, rel=1e-9)


def test_limits_are_named(built):
    assert "600 values, past the limit of 250" in built.check("many_segments", "limits").message
    assert set(built.rows("results", "many_segments").segment) == {"(all)"}
    assert "51 arms, past the limit of 50" in built.check("many_arms", "limits", status="fail").message
    assert built.one("summary", "many_arms").verdict == "invalid"


def test_nan_and_infinity_are_nulls(built):
    as_zero, dropped = built.result("not_finite", "y"), built.result("not_finite", "known_y")
    assert (as_zero.n_control, as_zero.mean_control, as_zero.mean_treatment) == pytest.approx((3, 4 / 3, 2))
    assert (dropped.n_control, dropped.mean_control, dropped.mean_treatment) == pytest.approx((2, 2, 3))
    assert built.check("not_finite", "null_values", subject="y", status="warn").value == 2


def test_a_unit_in_two_arms_is_left_out_and_a_repeat_counts_once(built):
    row = built.result("crossed", "y")
    assert (row.n_control, row.n_treatment) == (2, 2)
    assert built.check("crossed", "multiple_exposures").value == 1


def test_a_unit_with_two_countries_always_takes_the_same_one(built):
    assert built.result("two_countries", "y").n_control == 3
    assert built.result("two_countries", "y", segment="place", segment_value="y").n_control == 2


def test_null_ids_are_left_out_and_counted(built):
    assert built.result("null_ids", "y").effect == pytest.approx(2)
    assert built.check("null_ids", "null_ids").value == 2


def test_an_arm_with_no_units_fails_the_sample_ratio_and_spoils_no_other(built):
    assert built.check("lost_arm", "sample_ratio").status == "fail"
    assert set(built.rows("results", "lost_arm").verdict) == {"inconclusive"}


def test_with_no_allocation_only_a_split_that_nobody_would_plan_warns(built):
    assert built.check("two_to_one", "sample_ratio").status == "pass"
    assert built.check("uneven", "sample_ratio").status == "warn"
    assert "invalid" not in set(built.rows("results", "uneven").verdict)


def test_an_allocation_with_other_labels_shows_both_sets(built):
    check = built.check("other_labels", "sample_ratio", status="fail")
    assert "'v0', 'v1', 'v2'" in check.message
    assert "'0', '1'" in check.message


def test_typed_labels_match_in_any_case_and_spacing(built):
    row = built.result("Spaced", "y", "ridge")
    assert (row.control, row.variant, row.verdict) == ("control", "b", "better")


def test_a_missing_control_lists_the_labels_found(built):
    assert "'new', 'old'" in built.check("no_control", "missing_control", status="fail").message
    assert set(built.rows("results", "no_control").verdict) == {"invalid"}


def test_null_and_blank_segments_have_keys_of_their_own(built):
    rows = built.rows("results", "blanks", metric="y", method="difference", segment="place")
    assert list(rows.segment_value) == ["(empty)", "(null)", "x"]
    assert list(rows.n_control) == [3, 3, 3]


@pytest.mark.parametrize("text", HOSTILE)
def test_text_stays_text(built, text):
    row = built.result(text, "y", segment="place")
    assert (row.control, row.variant, row.segment_value, row.n_control) == (text, text + "!", text, 6)
    assert built.result("int32", HOSTILE[0] + HOSTILE[3]).mean_control == pytest.approx(120_000)
