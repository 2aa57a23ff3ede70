from typing import Any

from tightlift.tables.experiments import experiments
from tightlift.tables.project import Project


def model(dbt: Any, session: Any) -> Any:
    project = Project(
        session,
        settings=dbt.ref("stg_tightlift__settings"),
        typed=dbt.ref("stg_tightlift__experiments"),
        exposure_days=dbt.ref("int_tightlift__exposure_days"),
    )
    return experiments(project)
