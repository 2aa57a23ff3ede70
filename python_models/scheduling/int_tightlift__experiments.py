from typing import Any


class SetUpError(Exception):
    """This is the first Python model to run, so it explains a faulty set-up. A traceback would bury the sentence."""

    __traceback__ = None


def model(dbt: Any, session: Any) -> Any:
    settings, exposure_days = dbt.ref("stg_tightlift__settings"), dbt.ref("int_tightlift__exposure_days")
    try:
        from tightlift.errors import TightliftError
        from tightlift.project.inputs import Project
        from tightlift.tables.experiments import experiments
    except ModuleNotFoundError as error:
        raise SetUpError(
            f"Cannot import {error.name}: install tightlift's pip package from the revision that packages.yml names."
        ) from None
    try:
        table = experiments(Project(session, settings=settings, exposure_days=exposure_days))
    except TightliftError as error:
        raise SetUpError(str(error)) from None
    return table
