"""A Dagster job with a partition for each day. Run `dbt deps`, then `dagster dev -f nightly.py`."""

import json
import os
import subprocess
from pathlib import Path
from urllib.request import Request, urlopen

import dagster as dg
from dagster_dbt import DbtCliResource, DbtProject, dbt_assets

project = DbtProject(Path(__file__).parent)
project.prepare_if_dev()  # A deployment runs `dbt parse` when it is built.
days = dg.DailyPartitionsDefinition(start_date="2026-03-01", timezone="UTC")


@dbt_assets(
    manifest=project.manifest_path,
    selector="nightly",
    partitions_def=days,
    # A run computes every look that is missing up to its date, so one run serves a whole back-fill.
    backfill_policy=dg.BackfillPolicy.single_run(),
    # Runs share their working tables: give this pool a limit of 1.
    pool="tightlift",
)
def experiment_tables(context: dg.AssetExecutionContext, dbt: DbtCliResource):
    variables = {"tightlift__as_of": context.partition_key_range.end}
    yield from dbt.cli(["build", "--vars", json.dumps(variables)], context=context).stream()


@dg.asset(
    deps=[experiment_tables], partitions_def=days, backfill_policy=dg.BackfillPolicy.single_run(), pool="tightlift"
)
def experiment_alerts(context: dg.AssetExecutionContext):
    """Posts the results to the chat channel at CHAT_WEBHOOK_URL, if a decision needs a person."""
    command = ["tightlift", "results", "--format", "markdown", "--fail-on", "stop,invalid,review"]
    results = subprocess.run(command, cwd=project.project_dir, capture_output=True, encoding="utf-8", check=False)
    if results.returncode == 0:
        return
    if results.returncode != 3:  # Any code but this one means that the results could not be read.
        raise dg.Failure(results.stderr)
    context.log.warning(results.stderr)
    if url := os.environ.get("CHAT_WEBHOOK_URL"):
        message = json.dumps({"text": results.stdout}).encode()
        urlopen(Request(url, message, {"Content-Type": "application/json"}), timeout=30).close()


job = dg.define_asset_job("nightly_experiments", selection=[experiment_tables, experiment_alerts])

defs = dg.Definitions(
    assets=[experiment_tables, experiment_alerts],
    jobs=[job],
    # At 03:00 UTC, for the day that has just ended.
    schedules=[dg.build_schedule_from_partitioned_job(job, hour_of_day=3)],
    resources={"dbt": DbtCliResource(project_dir=project)},
)
