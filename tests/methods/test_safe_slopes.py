"""When the tuned methods leave each arm's own slopes."""

from dataclasses import replace

import numpy as np
import pytest
from sklearn.linear_model import Ridge

from studies import recipes
from studies.hard_cases import MEAN, METHODS, compared
from studies.recipes.looks import Looks
from studies.recipes.skipping import largest_z
from tightlift.methods.in_experiment import in_experiment
from tightlift.methods.ridge import ridge, ridge_path
from tightlift.stats.adjustment import compare, no_slopes
from tightlift.stats.batch import Batch
from tightlift.stats.cross_validation import tune_shared
from tightlift.stats.safe_slopes import SHARED, UNADJUSTED
from tightlift.stats.sample import Contrast


def contrast(columns):
    return Contrast(Looks(columns).sample(13), MEAN, "0", "1")


def test_shared_slopes_match_scikit_learn_on_rows_centred_within_arm():
    columns = recipes.whales(np.random.default_rng(0))
    arm = columns["arm"]
    x, y = (columns[name] - (np.bincount(arm, columns[name]) / np.bincount(arm))[arm] for name in ("pre", "y"))
    tuned = tune_shared(Batch(contrast(columns)), ridge_path)
    model = Ridge(alpha=tuned.settings[0] * len(x)).fit(x[:, None] / x.std(), y)
    assert tuned.fits[0].slopes[0, 1] == pytest.approx(model.coef_[0] / x.std())
    assert compare(contrast(columns), ridge).notes == (SHARED,)


@pytest.mark.parametrize("arm", [0, 1, 2])
def test_an_outlier_in_any_arm_does_no_harm(arm):
    columns = recipes.whales(np.random.default_rng(1), spread=0.5) | {"arm": np.arange(10_000) % 3}
    columns["pre"][arm] = 1e5
    found, plain = (compare(contrast(columns), method) for method in (ridge, no_slopes))
    assert found.notes in ((SHARED,), (UNADJUSTED,))
    assert found.effect_se <= 1.03 * plain.effect_se
    assert found.control == pytest.approx(plain.control, rel=0.02)


@pytest.mark.parametrize("chosen", [(), ("z",)])
@pytest.mark.parametrize("outlier", [1e3, 1e5])
def test_in_experiment_keeps_the_note_of_its_first_step(chosen, outlier):
    rng = np.random.default_rng(1)
    columns = recipes.whales(rng, spread=0.5, treated=0.5) | {"z": rng.normal(size=10_000)}
    columns["pre"][0] = outlier
    own = Contrast(Looks(columns, ("y", "pre", "z")).sample(13), replace(MEAN, in_experiment=chosen), "0", "1")
    (first,), (note,) = (compare(own, method).notes for method in (ridge, in_experiment))
    assert first in note


def test_slopes_that_truly_differ_stay_apart_despite_heavy_tails():
    columns = recipes.whales(np.random.default_rng(2), spread=1.5)
    columns["y"] = columns["pre"] * (1 + 2 * columns["arm"]) + np.random.default_rng(3).normal(size=10_000)
    assert [ridge(contrast(columns), arm).slopes[0, 1] for arm in "01"] == pytest.approx([1, 3], rel=0.01)


@pytest.mark.parametrize("recipe", [recipes.whales, recipes.outlier, recipes.conversions])
def test_the_study_skips_no_look_that_could_give_a_verdict(recipe):
    rng = np.random.default_rng(4)
    for _ in range(3):
        looks = Looks(recipe(rng))
        for day, bound in enumerate(largest_z(looks)[0]):
            for method in METHODS.values():
                found, _ = compared([looks.sample(day)], method)
                assert abs(found.effect) <= (1.05 * bound + 0.05) * found.protected.effect_se
