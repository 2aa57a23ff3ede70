"""An experiment: its row of the experiments table laid over the vars."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from tightlift.config import cells
from tightlift.config.allocation import Period, read_periods
from tightlift.config.labels import listing
from tightlift.config.settings import Settings
from tightlift.config.times import DAY, as_typed, read_moment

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
    goals: tuple[str, ...] = ()  # These and the guardrails are empty where no roles are declared.
    guardrails: tuple[str, ...] = ()
    owner: str | None = None
    hypothesis: str | None = None
    allocation: tuple[Period, ...] = ()
    opens_at: int | None = None  # This is the first instant that counts.
    closes_at: int | None = None  # This is the first instant that does not.
    last_stray_day: int | None = None  # Exposures up to this day are too far from the rest to be real.
    check_from: int | None = None  # This run counts its sources from this day, or not at all.
    problems: Mapping[str, str] = field(default_factory=dict)  # These fail it, and are by the column at fault.
    warnings: Mapping[str, str] = field(default_factory=dict)
    past_limit: str | None = None  # An experiment that is past a limit is not analysed.

    @property
    def start_date(self) -> int | None:
        return None if self.opens_at is None else self.opens_at // DAY

    @property
    def end_date(self) -> int | None:
        return None if self.closes_at is None else (self.closes_at - 1) // DAY

    def holds(self, day: int) -> bool:
        is_stray = self.last_stray_day is not None and day <= self.last_stray_day
        after_start = self.start_date is None or day >= self.start_date
        return not is_stray and after_start and (self.end_date is None or day <= self.end_date)

    def period_starts(self, day: int) -> tuple[int, ...]:
        """When each period after the first began, as far as the end of this day."""
        starts = (period.starts_at for period in self.allocation)
        return tuple(start for start in starts if start is not None and start // DAY <= day)


def _readers(settings: Settings) -> dict[str, Callable[[str], Any]]:
    return {
        "control": as_typed,
        "start_date": read_moment,
        "end_date": read_moment,
        "allocation": read_periods,
        "planned_units": cells.read_units,
        "alpha": cells.read_alpha,
        "metrics": partial(cells.read_names, known=settings.metrics),
        "methods": partial(cells.read_names, known=settings.methods),
        "primary_metric": partial(cells.read_name, known=settings.metrics),
        "target_lift": cells.read_lift,
        "goals": partial(cells.read_names, known=settings.metrics),
        "guardrails": partial(cells.read_names, known=settings.metrics),
        "owner": as_typed,
        "hypothesis": as_typed,
    }


def _with_role(settings: Settings, names: Iterable[str], role: str, but: Sequence[str] | None) -> list[str]:
    return [name for name in names if settings.metrics[name].role == role and name not in (but or ())]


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
                problems[column] = f"Cannot use {column} '{as_typed(cell)}': {expected}."

    start, end = given.pop("start_date", None), given.pop("end_date", None)
    if start and end and end.end <= start.start:
        typed_end, typed_start = (as_typed(row[column] or "") for column in ("end_date", "start_date"))
        problems["end_date"] = f"end_date '{typed_end}' is before start_date '{typed_start}'. Correct one of them."
    if len(given.get("allocation", ())) > 1 and not settings.dated:
        problems["allocation"] = "The allocation has periods, but the assignments have no timestamp. Give them one."
        del given["allocation"]
    warnings = {
        column: f"'{moment.unread}' in {column} is no time or zone, and is ignored. Write 15:00 (UTC) or 15:00+01:00."
        for column, moment in (("start_date", start), ("end_date", end))
        if moment and moment.unread and column not in problems
    }

    # A table may have had columns of free text under these names before they meant anything to tightlift.
    warnings |= {column: problems.pop(column) for column in ("goals", "guardrails") if column in problems}

    metrics = given.pop("metrics", list(settings.metrics))
    typed_goals, typed_guardrails = given.pop("goals", None), given.pop("guardrails", None)
    if both := set(typed_goals or ()) & set(typed_guardrails or ()):
        problems["guardrails"] = f"{listing(both)} cannot be both a goal and a guardrail. Keep it in one column."
    goals = typed_goals or _with_role(settings, metrics, "goal", but=typed_guardrails)
    # The project's guardrails watch every experiment, even one that lists other metrics.
    guardrails = typed_guardrails or _with_role(settings, settings.metrics, "guardrail", but=typed_goals)
    primary = given.pop("primary_metric", None) or next(
        iter([*goals, *(name for name in metrics if name not in guardrails), *metrics]), ""
    )
    metrics = [*metrics, *goals, *guardrails]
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
        goals=tuple(goals),
        guardrails=tuple(guardrails),
        opens_at=start and start.start,
        closes_at=end and end.end,
        problems=problems,
        warnings=warnings,
        **(defaults | given),
    )
