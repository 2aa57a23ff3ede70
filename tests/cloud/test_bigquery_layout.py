"""BigQuery bills for what it scans, so the tables that grow are clustered by what a night looks up."""

import pytest


@pytest.mark.usefixtures("nights")
def test_the_kept_tables_are_still_clustered_after_a_second_night(project, engine):
    tables = engine.datasets.tables[project.schema]
    assert {name: table.clustered_by for name, table in tables.items() if table.clustered_by} == {
        "tightlift__moments": ("statistic", "look", "experiment_id"),
        "int_tightlift__kept_estimates": ("look", "experiment_id"),
        "int_tightlift__kept_units": ("kept_state", "experiment_id"),
        "int_tightlift__kept_firsts": ("experiment_id",),
    }
