"""The weights and the posterior, against reference values and direct optimisation."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from studies.decomposition import EFFECTS, NOISE, SUM, observed
from tightlift.decomposition import ANA_METHODS, Prior
from tightlift.decomposition.objectives import OBJECTIVES
from tightlift.decomposition.posterior import posterior, undecomposed_posterior
from tightlift.errors import Unavailable

UNBOUNDED = replace(SUM, bounded=False)


def random_covariance(rng, size, rank=None):
    factor = rng.normal(size=(size, rank or size + 3))
    return factor @ factor.T


@pytest.mark.parametrize(
    ("method", "unbounded", "bounded"),
    [
        ("ana_mse", 0.106963, 0.106963),
        ("ana_correlation", 0.063012, 0.063012),
        ("ana_variance", -0.039551, -0.039551),
        ("ana_z", -0.093969, 0),
        ("ana_power", -0.092045, 0),
    ],
)
def test_weights_for_the_papers_first_application(method, unbounded, bounded):
    for decomposition, theta in ((UNBOUNDED, unbounded), (SUM, bounded)):
        result = ANA_METHODS[method](observed([0.02, 1], NOISE, decomposition), Prior(EFFECTS))
        assert result.lift()[0] == pytest.approx(0.02 + theta, abs=5e-7)
        assert result.effect_se == pytest.approx(np.sqrt([1, theta] @ NOISE @ [1, theta]), rel=1e-6)
        assert f"weighted by (1, {round(theta, 2):g})" in result.assumption
        assert (result.withheld is None) == (result.effect > 0)  # Both components rose.


def test_posterior_for_the_papers_first_application():
    lifts = np.array([0.015, -0.01])
    result = ANA_METHODS["ana_bayes"](replace(observed(lifts, NOISE), control=-50.0), Prior(EFFECTS))
    lift, se = result.lift()
    assert se**2 == pytest.approx(0.718708e-4, abs=1e-10)
    assert result.extras["undecomposed_lift_se"] ** 2 == pytest.approx(1.542398e-4, abs=1e-10)
    precision = np.linalg.inv(EFFECTS) + np.linalg.inv(NOISE)
    assert lift == pytest.approx(np.linalg.solve(precision, np.linalg.solve(NOISE, lifts)).sum())
    assert (result.effect, result.effect_se) == pytest.approx((50 * lift, 50 * se))
    assert result.extras["undecomposed_lift"] == pytest.approx(0.005 * 2.193 / (2.193 + 5.199))
    assert result.extras["probability_positive"] == pytest.approx(stats.norm(lift, se).sf(0))


def loss(method, effects, noise):
    """Each objective as it is defined, as a function of the weights after the first."""

    def of(rest):
        c = np.append(1, rest)
        variance, signal = c @ noise @ c, c @ effects @ c
        return {
            "ana_mse": (1 - c) @ effects @ (1 - c) + variance,
            "ana_correlation": -(effects @ c).sum() / np.sqrt(effects.sum() * (signal + variance)),
            "ana_variance": variance,
            "ana_z": -(signal + variance) / variance,
            "ana_power": -(effects[0] @ c) / np.sqrt(variance),
        }[method]

    return of


@pytest.mark.parametrize("size", [3, 4, 5])
@pytest.mark.parametrize("method", OBJECTIVES)
def test_closed_forms_match_direct_optimisation(method, size):
    rng = np.random.default_rng(size)
    signal_first = np.diag([4] + [1] * (size - 1))
    effects, noise = signal_first @ random_covariance(rng, size) @ signal_first, random_covariance(rng, size)
    direct = optimize.minimize(loss(method, effects, noise), np.zeros(size - 1), jac="3-point", tol=1e-10)
    weights = OBJECTIVES[method](noise, Prior(effects), UNBOUNDED)
    assert weights == pytest.approx(np.append(1, direct.x), abs=1e-6)


@pytest.mark.parametrize("size", [2, 3, 4, 5])
@pytest.mark.parametrize("method", ["ana_z", "ana_power"])
def test_bounded_weights_are_the_best_within_the_bounds(method, size):
    rng = np.random.default_rng(size)
    for _ in range(4):
        effects, noise = random_covariance(rng, size), random_covariance(rng, size)
        signed = loss(method, effects, noise)

        def two_sided(rest, signed=signed):
            return -abs(signed(rest))

        direct = min(
            optimize.minimize(two_sided, start, bounds=[(0, 1)] * (size - 1), tol=1e-12).fun
            for start in rng.uniform(size=(8, size - 1))
        )
        weights = OBJECTIVES[method](noise, Prior(effects), SUM)
        assert weights[0] == 1 and weights.min() >= 0 and weights.max() <= 1
        assert two_sided(weights[1:]) <= direct + 1e-9


def test_bounding_is_not_clipping():
    anticipating = replace(SUM, anticipated_effect=(0.001, 0.01))
    noise = np.array([[1, 0.5], [0.5, 1]])
    assert OBJECTIVES["ana_power"](noise, "none", replace(anticipating, bounded=False))[1] < 0
    assert OBJECTIVES["ana_power"](noise, "none", anticipating).tolist() == [1, 1]


def test_very_many_components_are_clipped():
    anticipating = replace(SUM, anticipated_effect=(1, 2, -1, 0.5, 0, 0, 0, 0.25))
    weights = OBJECTIVES["ana_power"](np.eye(8), "none", anticipating)
    assert weights == pytest.approx([1, 1, 0, 0.5, 0, 0, 0, 0.25])


@settings(derandomize=True, deadline=None, database=None, max_examples=200)
@given(st.integers(2, 6), st.integers(1, 8), st.floats(-3, 3), st.integers(0, 2**32 - 1))
def test_decomposing_never_raises_the_posterior_variance(size, rank, log_ratio, seed):
    rng = np.random.default_rng(seed)
    effects, noise = 10**log_ratio * random_covariance(rng, size, rank), random_covariance(rng, size)
    whole = undecomposed_posterior(effects, noise).deviation
    assert 0 < posterior(effects, noise).deviation <= whole * (1 + 1e-9)
    # Where every component has the same signal-to-noise ratio, there is nothing to gain.
    proportional = noise * effects.sum() / noise.sum()
    assert posterior(proportional, noise).deviation == pytest.approx(whole)


@pytest.mark.parametrize("method", ANA_METHODS)
def test_without_history_only_some_methods_answer(method):
    for anticipated, answering in ((None, {"ana_variance"}), ((0.01, 0), {"ana_variance", "ana_power"})):
        components = observed([0.01, 0], NOISE, replace(SUM, anticipated_effect=anticipated))
        if method in answering:
            assert ANA_METHODS[method](components, Unavailable("no history")).effect == pytest.approx(0.01)
        else:
            with pytest.raises(Unavailable, match="no history"):
                ANA_METHODS[method](components, Unavailable("no history"))


@pytest.mark.parametrize("method", ["ana_correlation", "ana_z", "ana_power", "ana_bayes"])
def test_a_history_without_effects_gives_a_note(method):
    with pytest.raises(Unavailable, match="no true effects"):
        ANA_METHODS[method](observed([0.01, 0], NOISE), Prior(np.zeros((2, 2))))


def test_an_anticipated_effect_of_zero_gives_a_note():
    components = observed([0.01, 0], NOISE, replace(SUM, anticipated_effect=(0, 0)))
    with pytest.raises(Unavailable, match="not all zero"):
        ANA_METHODS["ana_power"](components, Prior(EFFECTS))


def test_weights_that_are_not_determined_give_a_note_or_the_whole():
    with pytest.raises(Unavailable, match="no weights have a better"):
        OBJECTIVES["ana_z"](NOISE, Prior(2 * NOISE), UNBOUNDED)
    assert OBJECTIVES["ana_z"](NOISE, Prior(2 * NOISE), SUM).tolist() == [1, 1]
    with pytest.raises(Unavailable, match="ignore the first component"):
        OBJECTIVES["ana_z"](np.eye(2), Prior(np.diag([0.0, 1])), UNBOUNDED)


def test_a_first_component_that_takes_more_from_the_second_gives_no_verdict():
    cannibal = Prior(1e-4 * np.outer([1, -2], [1, -2]))
    components = observed([0.03, -0.06], NOISE)
    result = ANA_METHODS["ana_variance"](components, cannibal)
    assert result.effect > 0 and "against the whole" in result.withheld
    with pytest.raises(Unavailable, match="moves against"):
        ANA_METHODS["ana_correlation"](components, cannibal)
    belief = ANA_METHODS["ana_bayes"](components, cannibal)
    assert belief.effect < 0 and "singular" in belief.notes[0]

    anticipating = observed([0.03, -0.06], NOISE, replace(SUM, anticipated_effect=(0.01, -0.02)))
    assert ANA_METHODS["ana_power"](anticipating, Unavailable("no history")).withheld
