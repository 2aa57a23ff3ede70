import math

import pytest

from tightlift.errors import Unavailable
from tightlift.fitting import stored, tweedie_sample

# History holds text like this, so a change that cannot read it needs a new version.
FIRST_VERSION = """{"version": 1, "slopes": {"a": 2, "b": 3}, "failures": {}, "sample": {
    "features": ["y", "tweedie:a", "tweedie:b"], "origin": {"y": 10.0}, "arms": [
    {"name": "a", "units": 60, "count": 30, "mean": [1, 2, 3], "comoment": [9, 1, 2, 8, 3, 7]},
    {"name": "b", "units": 70, "count": 40, "mean": [4, 5, 6], "comoment": [9, 1, 2, 8, 3, 7]}]}}"""


def test_the_first_version_is_still_read():
    sample = tweedie_sample(FIRST_VERSION, "a", "b")
    assert sample.arms["a"].total.comoment.tolist() == [[9, 1, 2], [1, 8, 3], [2, 3, 7]]
    assert (sample.arms["b"].units, sample.arms["b"].total.count) == (70, 40)
    assert sample.slopes_behind == {"tweedie:a": 2, "tweedie:b": 3}


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (stored.write({"mean": [math.nan]}), "not finite"),
        (stored.write(Unavailable("a reason")), "^a reason$"),
        ('{"version": 99}', "another version"),
    ],
)
def test_what_cannot_be_used_is_read_as_a_note(text, note):
    with pytest.raises(Unavailable, match=note):
        stored.read(text)
