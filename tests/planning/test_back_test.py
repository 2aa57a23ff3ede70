import numpy as np

from studies.arrivals import read_arrivals, relative_errors


def test_the_forecast_beats_straight_lines_on_the_asos_experiments(shared_data):
    errors = relative_errors(read_arrivals(shared_data / "asos.csv"), seen=14, day=28)
    ours, *lines = np.abs(errors).mean(axis=0)
    assert len(errors) > 50
    assert ours < min(lines)
