"""A Dagster job with a partition for each day. Run `dbt deps`, then `dagster dev -f nightly.py`."""

import json
from pathlib import Path

import dagster as dg
from dagster_dbt import DbtCliResource, DbtProject, dbt_assets

project = DbtProject(Path(__file__).parent)
project.prepare_if_dev()  # A deployment runs `dbt parse` when it is built.


@dbt_assets(
    manifest=project.manifest_path,
    selector="nightly",
    partitions_def=dg.DailyPartitionsDefinition(start_date="2026-03-01", timezone="UTC"),
    # A run computes every look that is missing up to its date, so one run serves a whole back-fill.
    backfill_policy=dg.BackfillPolicy.single_run(),
    # Runs share their working tables: give this pool a limit of 1.
    pool="tightlift",
)
def experiment_tables(context: dg.AssetExecutionContext, dbt: DbtCliResource):
    variables = {"tightlift__as_of": context.partition_key_range.end}
    yield from dbt.cli(["build", "--vars", json.dumps(variables)], context=context).stream()


job = dg.define_asset_job("nightly_experiments", selection=[experiment_tables])

defs = dg.Definitions(
    assets=[experiment_tables],
    jobs=[job],
    # At 03:00 UTC, for the day that has just ended.
    schedules=[dg.build_schedule_from_partitioned_job(job, hour_of_day=3)],
    resources={"dbt": DbtCliResource(project_dir=project)},
)
