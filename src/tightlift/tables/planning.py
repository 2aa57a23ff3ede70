"""tightlift__planning: how small a lift each method can find, and how long a target would take."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from tightlift.analysis.plans import Outlook, arrivals_of
from tightlift.analysis.specs import FROM_MOMENTS, metric_of
from tightlift.config.experiments import Experiment
from tightlift.config.labels import match_label
from tightlift.config.settings import RECENT, Settings, Spec
from tightlift.errors import Unavailable
from tightlift.history.look import Look, Slice
from tightlift.history.store import ALL_UNITS
from tightlift.methods import LINEAR_METHODS
from tightlift.stats.adjustment import compare
from tightlift.stats.sample import Contrast
from tightlift.tables.project import Project
from tightlift.warehouse import Row, Schema

SCHEMA: Schema = {
    **dict.fromkeys(["experiment_id", "metric", "variant", "method"], "text"),
    "units": "bigint",
    "target_lift": "double",
    "detectable_lift": "double",
    "seq_detectable_lift": "double",
    **dict.fromkeys(["units_needed", "seq_units_needed", "further_days", "seq_further_days"], "bigint"),
    "days_saved": "double",
    "seq_days_saved": "double",
    "note": "text",
}
RESULT_COLUMNS = ["experiment_id", "metric", "variant", "method", "n_control", "n_treatment", "lift_se"]
NO_AUDIENCE = "before launch, a plan needs tightlift__planning.audience, and recent events in it"


def planning(project: Project) -> Any:
    return project.warehouse.table(SCHEMA, [*_launched(project), *_before_launch(project)])


def _launched(project: Project) -> Iterator[Row]:
    results = defaultdict(list)
    for row in project.read_named("results", RESULT_COLUMNS, f"{ALL_UNITS} and method != 'ana_bayes'"):
        results[row["experiment_id"]].append(row)
    for look in project.looks(project.latest.values(), f"{ALL_UNITS} and statistic in ('count', 'arrivals')"):
        experiment, rows = project.experiments[look.experiment_id], results[look.experiment_id]
        units = sum(look.tallies("arrivals").values())
        dated = project.settings.dated
        arrivals = arrivals_of(look, project.latest[experiment.id].day) if dated else "assignments have no timestamp"
        plain = {(row["metric"], row["variant"]): row["lift_se"] for row in rows if row["method"] == "difference"}
        for row in rows:
            row |= {"units": units, "target_lift": experiment.target_lift}
            if row["lift_se"] is None:
                yield row | {"note": "No plan: the lift has no standard error; see tightlift__results."}
                continue
            randomised = (row["n_control"] + row["n_treatment"]) * sum(look.counts().values()) / units
            plain_se = plain.get((row["metric"], row["variant"]))
            yield row | Outlook(experiment, units, arrivals).plan(row["lift_se"], plain_se, randomised)


def _before_launch(project: Project) -> Iterator[Row]:
    """As if the audience's recent visits had been an experiment with no effect."""
    settings = project.settings
    look = next(project.looks(project.published.get(RECENT, []), ALL_UNITS), None)
    units = sum(look.tallies("arrivals").values()) if look else 0
    arrivals = arrivals_of(look, settings.today) if look else NO_AUDIENCE
    for experiment in project.experiments.values():
        if experiment.id in project.latest or experiment.problems:
            continue
        outlook = Outlook(experiment, units, arrivals, rehearsed_days=settings.planning["days"])
        for name in experiment.metrics:
            errors = _lift_errors(settings, experiment, settings.metrics[name], look)
            for variant, (control_share, own_share) in _shares(experiment).items():
                # The errors are those of two arms that each hold all the units.
                scale = ((1 / control_share + 1 / own_share) / 2) ** 0.5
                plain = errors.get("difference")
                for method, error in errors.items():
                    row = {
                        "experiment_id": experiment.id,
                        "metric": name,
                        "variant": variant,
                        "method": method,
                    }
                    if isinstance(error, str):
                        plan = {"note": f"No plan: {error}."}
                    else:
                        plain_se = plain * scale if isinstance(plain, float) else None
                        plan = outlook.plan(error * scale, plain_se, units * (control_share + own_share))
                    yield {**row, "units": units, "target_lift": experiment.target_lift, **plan}


def _shares(experiment: Experiment) -> dict[str, tuple[float, float]]:
    """For each treatment arm, control's share of the units and its own."""
    allocation = {arm: weight for arm, weight in (experiment.allocation or {}).items() if weight}
    control = match_label(experiment.control, allocation)
    if control is None or len(allocation) < 2:
        return {"treatment": (0.5, 0.5)}
    total = sum(allocation.values())
    return {arm: (allocation[control] / total, own / total) for arm, own in allocation.items() if arm != control}


def _lift_errors(settings: Settings, experiment: Experiment, spec: Spec, look: Look | None) -> dict[str, float | str]:
    methods = [method for method in experiment.methods if method in FROM_MOMENTS]
    if look is None:
        return dict.fromkeys(methods, NO_AUDIENCE)
    if spec["type"] == "quantile" or not all(settings.features[part]["from_events"] for part in spec["parts"]):
        return dict.fromkeys(methods[:1], "before launch, only means and ratios over facts can be planned")
    sample = look.sample(Slice(spec["population"]))
    if "control" not in sample.arms or sample.arms["control"].units < 2:
        return dict.fromkeys(methods, "too few recent units have a value; raise tightlift__planning.days")
    twins = replace(sample, arms=dict.fromkeys(["control", "treatment"], sample.arms["control"]))

    def error(method: str) -> float | str:
        try:
            found = compare(Contrast(twins, metric_of(spec), "control", "treatment"), LINEAR_METHODS[method])
            return float(found.lift()[1]) or "the metric does not vary"
        except Unavailable as reason:
            return str(reason)

    return {method: error(method) for method in methods}
