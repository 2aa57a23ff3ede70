"""int_tightlift__user_sql: the extras, and each `where` and `value_sql`, tried first so that an error can name them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from tightlift.errors import TightliftError
from tightlift.fitting.boosting import import_trainer
from tightlift.methods.elastic_net import import_solver
from tightlift.project.inputs import Project
from tightlift.warehouse import Row, Schema

SCHEMA: Schema = {"tried": "text"}


def user_sql(project: Project) -> Any:
    settings = project.settings
    if settings.needs_folds and {"lasso", "elastic_net"} & set(settings.methods):
        import_solver()
    if any(map(settings.is_trained, settings.metrics.values())):
        import_trainer()
    return project.warehouse.table(SCHEMA, _rows(project))


def _rows(project: Project) -> Iterator[Row]:
    for probe in project.settings.this_run.probes:
        try:
            project.warehouse.query(probe.sql)
        except Exception as error:  # Each driver raises its own kinds.
            raise TightliftError(f"tightlift: {probe.key} is SQL that the warehouse refuses. {error}") from None
        yield {"tried": probe.key}
