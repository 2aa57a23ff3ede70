from typing import Any

from tightlift.project.inputs import Project
from tightlift.tables.decisions import decisions


def model(dbt: Any, session: Any) -> Any:
    project = Project(
        session,
        settings=dbt.ref("stg_tightlift__settings"),
        experiments=dbt.ref("int_tightlift__experiments"),
        results=dbt.ref("tightlift__results"),
        diagnostics=dbt.ref("tightlift__diagnostics"),
    )
    return decisions(project)
