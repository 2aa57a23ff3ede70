"""Does the arrival forecast beat a straight line on ASOS's experiments? Takes the path of their CSV file."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from studies.harness import Report
from tightlift.planning import Arrivals
from tightlift.planning.arrivals import FEWEST_DAYS

DEFAULT_FILE = Path(__file__).resolve().parents[2] / "shared" / "data" / "asos.csv"
HORIZONS = [
    (4, 14),
    (7, 14),
    (7, 28),
    (14, 28),
    (14, 42),
    (28, 42),
]  # the last day seen, and the day forecast


def straight_line(days, units, day):
    return units[-1] * day / days[-1]


def recent_line(days, units, day):
    since = max(days[-1] - 7, days[0])
    return units[-1] + (units[-1] - np.interp(since, days, units)) / (days[-1] - since) * (day - days[-1])


FORECASTS = {
    "tightlift": lambda days, units, day: Arrivals.fit(days, units).units_by(day),
    "line at the average rate": straight_line,
    "line at the last week's rate": recent_line,
}


def read_arrivals(file):
    """One series for each experiment: its control and first treatment, whose counts all metrics share."""
    looks = pd.read_csv(file, dtype={"experiment_id": str}).query("metric_id == 1 and count_c > 0")
    looks = looks[looks.variant_id == looks.groupby("experiment_id").variant_id.transform("min")]
    return [
        (own.time_since_start.round(3).to_numpy(), (own.count_c + own.count_t).to_numpy(float))
        for _, own in looks.sort_values("time_since_start").groupby("experiment_id")
    ]


def relative_errors(series, seen, day):
    """Shaped (experiment, forecast), for the experiments that were recorded early and ran long enough."""
    return np.array(
        [
            [
                forecast(days[days <= seen], units[days <= seen], day) / np.interp(day, days, units) - 1
                for forecast in FORECASTS.values()
            ]
            for days, units in series
            if days[-1] >= day and np.sum(days <= seen) >= FEWEST_DAYS
        ]
    )


def main():
    file = Path(sys.argv[1]) if len(sys.argv) > 1 else DEFAULT_FILE
    if not file.is_file():
        sys.exit(f"{file} does not exist. Give the path of the ASOS Digital Experiments Dataset as a CSV file.")
    report, series, rows = Report(), read_arrivals(file), []
    for seen, day in HORIZONS:
        errors = relative_errors(series, seen, day)
        ours, *lines = np.abs(errors).mean(axis=0)
        sizes = [report.checked(ours, high=min(lines)), *(f"{line:.1%}" for line in lines)]
        cells = [f"{size} ({bias:+.1%})" for size, bias in zip(sizes, np.median(errors, axis=0), strict=True)]
        rows.append([seen, day, len(errors), *cells])
    report.table(
        "Mean absolute error in units (and median signed error). Target: below both lines.",
        ["days seen", "day forecast", "experiments", *FORECASTS],
        rows,
    )
    report.finish()


if __name__ == "__main__":
    main()
