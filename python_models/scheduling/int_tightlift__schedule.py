from typing import Any

from tightlift.project.inputs import Project
from tightlift.tables.schedule import schedule


def model(dbt: Any, session: Any) -> Any:
    project = Project(
        session,
        settings=dbt.ref("stg_tightlift__settings"),
        experiments=dbt.ref("int_tightlift__experiments"),
        exposure_days=dbt.ref("int_tightlift__exposure_days"),
        census=dbt.ref("int_tightlift__census"),
    )
    return schedule(project)
