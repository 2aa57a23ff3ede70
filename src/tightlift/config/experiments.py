"""An experiment: its row of the experiments table laid over the vars."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from tightlift.config import cells
from tightlift.config.settings import Settings

TypedRow = Mapping[str, str | None]


@dataclass(frozen=True)
class Experiment:
    id: str
    control: str
    alpha: float
    planned_units: int
    metrics: tuple[str, ...]
    methods: tuple[str, ...]
    primary_metric: str
    target_lift: float | None
    allocation: Mapping[str, float] | None = None
    start_date: int | None = None
    end_date: int | None = None
    problems: Mapping[str, str] = field(default_factory=dict)  # These are by the column at fault.
    past_limit: str | None = None  # An experiment that is past a limit is not analysed.

    def holds(self, day: int) -> bool:
        after_start = self.start_date is None or day >= self.start_date
        return after_start and (self.end_date is None or day <= self.end_date)


def _readers(settings: Settings) -> dict[str, Callable[[str], Any]]:
    return {
        "control": cells.as_typed,
        "start_date": cells.read_day,
        "end_date": cells.read_day,
        "allocation": cells.read_allocation,
        "planned_units": cells.read_units,
        "alpha": cells.read_alpha,
        "metrics": partial(cells.read_names, known=settings.metrics),
        "methods": partial(cells.read_names, known=settings.methods),
        "primary_metric": partial(cells.read_name, known=settings.metrics),
        "target_lift": cells.read_lift,
    }


def read_experiment(settings: Settings, experiment_id: str, rows: Sequence[TypedRow] = ()) -> Experiment:
    """A cell that cannot be read keeps its default, and becomes a problem that fails the experiment."""
    given: dict[str, Any] = {}
    problems = {}
    if len(rows) > 1:
        problems["experiment_id"] = f"'{rows[0]['experiment_id']}' has {len(rows)} rows. Keep one."
    row = min(rows, key=repr, default={})
    for column, read in _readers(settings).items():
        if cell := row.get(column):
            try:
                given[column] = read(cell)
            except ValueError as expected:
                problems[column] = f"Cannot use {column} '{cells.as_typed(cell)}': {expected}."
    if "start_date" in given and given.get("end_date", given["start_date"]) < given["start_date"]:
        end, start = (cells.as_typed(row[column] or "") for column in ("end_date", "start_date"))
        problems["end_date"] = f"end_date '{end}' is before start_date '{start}'. Correct one of them."

    metrics = given.pop("metrics", list(settings.metrics))
    primary = given.pop("primary_metric", next(iter(metrics), ""))
    methods = {*given.pop("methods", settings.methods), settings.headline, settings.usual_headline}
    defaults: dict[str, Any] = {
        "control": str(settings.assignments.control),
        "alpha": settings.alpha,
        "planned_units": settings.planned_units,
        "target_lift": settings.target_lift,
    }
    return Experiment(
        id=experiment_id,
        metrics=tuple(name for name in settings.metrics if name in metrics or name == primary),
        methods=tuple(name for name in settings.methods if name in methods),
        primary_metric=primary,
        problems=problems,
        **(defaults | given),
    )
