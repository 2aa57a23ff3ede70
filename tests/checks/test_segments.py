import numpy as np
import pytest
from statsmodels.stats.meta_analysis import combine_effects

from tightlift.checks.segments import SegmentResult, segment_effects

Z = 1.959963984540054


def result(effect, se, metric="y", units=1000, lift=None):
    lifts = () if lift is None else (lift, lift - 0.02, lift + 0.02)
    return SegmentResult("device", metric, "b", units, units, effect, effect - Z * se, effect + Z * se, *lifts)


def test_the_p_value_is_cochrans_corrected_for_the_number_of_tests():
    effects, errors = np.array([1, 2, 5.0]), np.array([1, 0.5, 1])
    found = list(
        segment_effects([result(*each, metric) for metric in "xy" for each in zip(effects, errors, strict=True)], 0.05)
    )
    assert [(each.subject, each.status) for each in found] == [("x by device", "pass"), ("y by device", "pass")]
    assert found[0].value == pytest.approx(2 * combine_effects(effects, errors**2).test_homogeneity().pvalue)


@pytest.mark.parametrize(("lift", "said"), [(0.1, "lifts in percent are alike"), (0.5, "Read the"), (None, "Read the")])
def test_a_warning_says_whether_the_lifts_differ_too(lift, said):
    (found,) = segment_effects([result(1, 0.1, lift=0.1), result(5, 0.1, lift=lift)], 0.05)
    assert found.status == "warn"
    assert said in found.message


def test_small_segments_are_left_out():
    assert not list(segment_effects([result(1, 0.1), result(5, 0.1, units=20)], 0.05))
