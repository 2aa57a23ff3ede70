from typing import Any

from tightlift.project.inputs import Project
from tightlift.tables.experiments import experiments


def model(dbt: Any, session: Any) -> Any:
    project = Project(
        session,
        settings=dbt.ref("stg_tightlift__settings"),
        typed=dbt.ref("stg_tightlift__experiments"),
        exposure_days=dbt.ref("int_tightlift__exposure_days"),
    )
    return experiments(project)
