"""History as each release stored it must open whole. Never regenerate a fixture: add one for each new format."""

from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pytest

from tests.harness.project import raw

FIXTURES = Path(__file__).parent / "stored_formats"
SETTINGS = {
    "as_of": "2026-03-01",
    "assignments": raw("units") | {"unit": "id", "variant": "arm", "timestamp": "seen", "covariates": ["x"]},
    "metrics": {"y": {"value": "y"}, "median": {"type": "quantile", "of": "y", "q": 0.5}},
    "triggers": {"joined": {"column": "joined", "observed": "treatment"}},
}
NO_UNITS = pa.schema(
    {"id": pa.int64(), "arm": pa.string(), "seen": pa.timestamp("us"), "joined": pa.bool_()}
    | dict.fromkeys(["x", "y"], pa.float64())
).empty_table()


def test_format_1_opens_with_its_sources_gone(new_project):
    options = pyarrow.csv.ConvertOptions(strings_can_be_null=True)
    moments = pyarrow.csv.read_csv(FIXTURES / "format_1_moments.csv", convert_options=options)
    results = new_project(SETTINGS, {"units": NO_UNITS, "tightlift__moments": moments}).build().tables(["results"])
    for want in pd.read_csv(FIXTURES / "format_1_results.csv").itertuples():
        got = results.result("units", want.metric, want.method)
        assert (got.effect, got.effect_se) == pytest.approx((want.effect, want.effect_se), rel=1e-9)
