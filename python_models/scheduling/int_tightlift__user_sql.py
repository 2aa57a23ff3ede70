from typing import Any

# This is the first Python model to run, so it explains a pip package that is missing or too old.
try:
    from tightlift.project.inputs import Project
    from tightlift.tables.user_sql import user_sql
except ModuleNotFoundError as error:
    raise RuntimeError(
        f"Cannot import {error.name}. Install tightlift's pip package from the revision that packages.yml names."
    ) from None


def model(dbt: Any, session: Any) -> Any:
    return user_sql(Project(session, settings=dbt.ref("stg_tightlift__settings")))
