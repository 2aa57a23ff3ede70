"""The experiments table as people type it and spreadsheets save it, through dbt's own seed reader."""

import numpy as np
import pandas as pd
import pytest

from tests.harness.project import raw

pytestmark = pytest.mark.engine

HEADERS = "\ufeff Experiment ID ,START_DATE,End Date,Allocation,planned_units,alpha,metrics,Owner"
SAME = {
    "clean": 'clean,2026-03-02,2026-03-04,"control:50,b:50",5000,0.1,y,',
    "percent": 'PERCENT,2026/03/02,2026/3/4,"control: 50%, b: 50%","5,000",10%, Y ,ana',
    "fraction": ' fraction ,2026-03-02 00:00:00,2026-03-04T18:30:00Z,"control:0.5,b:50%",5000.0,.1,"y,",',
    "ones": 'ones,2026.03.02,2026-03-04,control=1;b=1,5 000,"0,1",y,',
}
FAULTY = {
    "ambiguous": ("ambiguous,03/04/2026,,,,,,", "'03/04/2026'"),
    "twice": ("twice,,,,,,,\r\nTwice,,,,,,,", "has 2 rows"),
    "backwards": ("backwards,2026-03-04,2026-03-02,,,,,", "end_date '2026-03-02' is before"),
    "unknown": ("unknown,,,,,,revenu,", "'revenu'"),
    "alpha": ("alpha,,,,,5,,", "alpha '5'"),
    "(no id)": (",2026-03-02,,,,,,", "'2026-03-02' has no experiment_id"),
}


@pytest.fixture(scope="module")
def built(new_project):
    number = np.arange(200)
    units = pd.DataFrame({"id": number, "arm": np.tile(["control", "b"], 100), "y": np.sin(number) + 2})
    units["seen"] = pd.Timestamp("2026-03-01") + pd.to_timedelta(number // 2 % 5, "D")
    exposures = pd.concat(units.assign(experiment=name) for name in [*SAME, *FAULTY, "sparse", "unlisted"])
    settings = {
        "as_of": "2026-03-05",
        "experiments": "experiments",
        "assignments": raw("exposures")
        | {"unit": "id", "experiment": "experiment", "variant": "arm", "timestamp": "seen"},
        "metrics": {"y": {"value": "y"}, "other": {"value": "id"}},
        "methods": ["difference"],
    }
    # As the manual advises. Left to itself, dbt's reader takes 10% and 5,000 for numbers that it cannot load.
    seeds = {
        "+quote_columns": True,
        "+column_types": dict.fromkeys(["alpha", "planned_units"], "varchar(99)"),
    }
    project = new_project(settings, {"exposures": exposures}, {"seeds": seeds})
    lines = [HEADERS, *SAME.values(), ",,,,,,,", "sparse,,,,,,,", *(line for line, _ in FAULTY.values())]
    lines.append("Total,,,,20000,0.4,,")
    project.write("seeds/experiments.csv", "\r\n".join(lines))
    return project.build().tables()


@pytest.mark.parametrize("name", sorted(SAME.keys() - {"clean"}))
def test_the_same_as_a_clean_row(built, name):
    own, clean = (built.rows("results_daily", each).drop(columns="experiment_id") for each in (name, "clean"))
    assert list(clean.as_of) == ["2026-03-02", "2026-03-03", "2026-03-04"]
    pd.testing.assert_frame_equal(own.reset_index(drop=True), clean.reset_index(drop=True))
    assert "agree with the allocation" in built.check(name, "sample_ratio").message


def test_empty_cells_take_the_defaults_and_only_listed_experiments_are_analysed(built):
    assert set(built.rows("results", "sparse").metric) == {"y", "other"}
    assert built.one("summary", "sparse").alpha == 0.05
    assert set(built["summary"].experiment_id) == {*SAME, *FAULTY, "sparse"}


@pytest.mark.parametrize("name", FAULTY)
def test_a_faulty_cell_fails_its_experiment_alone_and_is_quoted(built, name):
    assert FAULTY[name][1] in built.check(name, "experiments_table", status="fail").message
    assert set(built.rows("results", name).verdict) <= {"invalid"}
    assert built.one("summary", name).verdict == "invalid"
    assert built.one("summary", "clean").failed_checks == 0


def test_a_row_of_totals_is_a_warning_and_no_experiment(built):
    assert "'Total'" in built.check("clean", "experiments_table", status="warn").message
    assert built.rows("summary", "Total").empty
