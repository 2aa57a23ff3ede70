from typing import Any

# This is the first Python model to run, so it explains a pip package that is missing or too old.
try:
    from tightlift.project.inputs import Project
    from tightlift.tables.experiments import experiments
except ModuleNotFoundError as error:
    raise RuntimeError(
        f"Cannot import {error.name}. Install tightlift's pip package from the revision that packages.yml names."
    ) from None


def model(dbt: Any, session: Any) -> Any:
    project = Project(
        session,
        settings=dbt.ref("stg_tightlift__settings"),
        typed=dbt.ref("stg_tightlift__experiments"),
        exposure_days=dbt.ref("int_tightlift__exposure_days"),
    )
    return experiments(project)
