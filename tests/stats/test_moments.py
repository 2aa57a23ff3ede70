import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tightlift.stats.moments import Moments, merge


@given(st.integers(0, 2**32), st.lists(st.integers(1, 30), min_size=1, max_size=8), st.floats(-1e6, 1e6))
def test_merging_in_any_grouping_gives_the_moments_of_all_rows(seed, sizes, shift):
    rng = np.random.default_rng(seed)
    groups = [shift + rng.normal(rng.normal(size=3), size=(size, 3)) for size in sizes]
    rows = np.vstack(groups)
    parts = [Moments.of_rows(group) for group in groups]
    for merged in (merge(parts), sum(reversed(parts[:-1]), parts[-1])):
        assert merged.count == len(rows)
        assert_allclose(merged.mean, rows.mean(axis=0), rtol=1e-12, atol=1e-12)
        assert_allclose(merged.comoment, len(rows) * np.cov(rows.T, bias=True).reshape(3, 3), atol=1e-6)


def test_single_units_far_from_zero_keep_their_variance():
    merged = merge([Moments.of_rows(np.array([[1e9 + step]])) for step in range(3)])
    assert merged.covariance[0, 0] == pytest.approx(1, rel=1e-9)


def test_a_constant_has_no_spread_though_its_sum_is_rounded():
    assert not Moments.of_rows(np.full((1000, 2), 0.1)).comoment.any()

    def summed(count):
        total = np.cumsum(np.full(count, 0.1))[-1]
        return Moments(count, np.array([total / count]), np.zeros((1, 1)))

    assert not merge([summed(1_000_000), summed(300_000)]).comoment.any()


def test_sums_of_products_give_the_same_moments_as_rows():
    rows = np.column_stack([np.random.default_rng(0).normal(size=(70, 2)), np.full(70, 0.3)])
    with_ones = np.column_stack([np.ones(70), rows])
    moments = Moments.of_products(with_ones.T @ with_ones)
    assert_allclose(moments.mean, rows.mean(axis=0))
    assert_allclose(moments.covariance[:2, :2], np.cov(rows[:, :2].T))
    assert not moments.comoment[2].any()
