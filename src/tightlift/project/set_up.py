"""The extras, and each `where` and `value_sql`, tried before the work begins so that an error can name them."""

from tightlift.errors import TightliftError
from tightlift.fitting.boosting import import_trainer
from tightlift.methods.elastic_net import import_solver
from tightlift.project.inputs import Project


def check_set_up(project: Project) -> None:
    settings = project.settings
    if settings.needs_folds and {"lasso", "elastic_net"} & set(settings.methods):
        import_solver()
    if any(map(settings.is_trained, settings.metrics.values())):
        import_trainer()
    for probe in settings.this_run.probes:
        try:
            project.warehouse.query(probe.sql)
        except Exception as error:  # Each driver raises its own kinds.
            raise TightliftError(f"tightlift: {probe.key} is SQL that the warehouse refuses. {error}") from None
