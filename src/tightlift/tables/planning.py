"""tightlift__planning: how small a lift each method can find, and how long a target would take."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from tightlift.analysis.plans import Outlook, arrivals_of, periods_of
from tightlift.analysis.restating import as_features
from tightlift.catalogue.layout import RECENT
from tightlift.catalogue.methods import DIFFERENCE, METHODS
from tightlift.config.experiments import Experiment
from tightlift.config.labels import match_label
from tightlift.config.metrics import Metric
from tightlift.config.settings import Settings
from tightlift.errors import Unavailable, attempt
from tightlift.history.look import Look, Slice
from tightlift.history.store import ALL_UNITS, VARIANCES
from tightlift.methods import LINEAR
from tightlift.planning.periods import Period
from tightlift.project.inputs import Project
from tightlift.stats.adjustment import LinearMethod, compare
from tightlift.stats.sample import Contrast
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
RESULT_COLUMNS = ["experiment_id", "metric", "variant", "method", "control", "n_control", "n_treatment", "lift_se"]
NO_AUDIENCE = Unavailable("before launch, a plan needs tightlift__planning.audience, and recent events in it")
UNDATED = Unavailable("assignments have no timestamp")


def planning(project: Project) -> Any:
    return project.warehouse.table(SCHEMA, [*_launched(project), *_before_launch(project)])


def _launched(project: Project) -> Iterator[Row]:
    results = defaultdict(list)
    for row in project.read_named("results", RESULT_COLUMNS, ALL_UNITS):
        if not METHODS[row["method"]].is_posterior:
            results[row["experiment_id"]].append(row)
    for look in project.looks(project.latest.values(), f"{ALL_UNITS} and {VARIANCES}"):
        experiment, rows = project.experiments[look.experiment_id], results[look.experiment_id]
        units = sum(look.tallies("arrivals").values())
        dated = project.settings.dated
        arrivals = arrivals_of(look, project.latest[experiment.id].day) if dated else UNDATED
        plain = {(row["metric"], row["variant"]): row["lift_se"] for row in rows if row["method"] == DIFFERENCE}
        for row in rows:
            row |= {"units": units, "target_lift": experiment.target_lift}
            if row["lift_se"] is None:
                yield row | {"note": "No plan: the lift has no standard error; see tightlift__results."}
                continue
            periods = attempt(periods_of, experiment, look, row["control"], row["variant"])
            if isinstance(periods, Unavailable):
                yield row | {"note": f"No plan: {periods}."}
                continue
            randomised = (row["n_control"] + row["n_treatment"]) * sum(look.counts().values()) / units
            plain_se = plain.get((row["metric"], row["variant"]))
            yield row | Outlook(experiment, units, arrivals).plan(row["lift_se"], plain_se, randomised, periods)


def _before_launch(project: Project) -> Iterator[Row]:
    """As if the audience's recent visits had been an experiment with no effect."""
    settings = project.settings
    look = next(project.looks(project.published.get(RECENT, []), ALL_UNITS), None)
    units = sum(look.tallies("arrivals").values()) if look else 0
    arrivals = arrivals_of(look, settings.today) if look else NO_AUDIENCE
    for experiment in project.experiments.values():
        if experiment.id in project.latest or experiment.problems or experiment.past_limit:
            continue
        outlook = Outlook(experiment, units, arrivals, rehearsed_days=settings.planning.days)
        for name in experiment.metrics:
            errors = _lift_errors(settings, experiment, settings.metrics[name], look)
            for variant, (control_share, own_share) in _shares(experiment).items():
                # The errors are those of two arms that each hold all the units.
                scale = ((1 / control_share + 1 / own_share) / 2) ** 0.5
                plain = errors.get(DIFFERENCE)
                for method, error in errors.items():
                    row = {
                        "experiment_id": experiment.id,
                        "metric": name,
                        "variant": variant,
                        "method": method,
                    }
                    if isinstance(error, Unavailable):
                        plan = {"note": f"No plan: {error}."}
                    else:
                        plain_se = plain * scale if isinstance(plain, float) else None
                        plan = outlook.plan(
                            error * scale,
                            plain_se,
                            units * (control_share + own_share),
                            [Period(units, control_share, own_share)],
                        )
                    yield {**row, "units": units, "target_lift": experiment.target_lift, **plan}


def _shares(experiment: Experiment) -> dict[str, tuple[float, float]]:
    """For each treatment arm, control's share of the units and its own, once any ramp is over."""
    final = experiment.allocation[-1].weights if experiment.allocation else {}
    allocation = {arm: weight for arm, weight in final.items() if weight}
    control = match_label(experiment.control, allocation)
    if control is None or len(allocation) < 2:
        return {"treatment": (0.5, 0.5)}
    total = sum(allocation.values())
    return {arm: (allocation[control] / total, own / total) for arm, own in allocation.items() if arm != control}


def _lift_errors(
    settings: Settings, experiment: Experiment, metric: Metric, look: Look | None
) -> dict[str, float | Unavailable]:
    methods = {each.name: each.slopes for each in LINEAR if each.serves_plans and each.name in experiment.methods}
    if look is None:
        return dict.fromkeys(methods, NO_AUDIENCE)
    if not metric.is_from_moments or not all(settings.features[part].from_events for part in metric.parts):
        reason = Unavailable("before launch, only means and ratios over facts can be planned")
        return dict.fromkeys(list(methods)[:1], reason)
    sample = look.sample(Slice(metric.population))
    if "control" not in sample.arms or sample.arms["control"].units < 2:
        return dict.fromkeys(methods, Unavailable("too few recent units have a value; raise tightlift__planning.days"))
    twins = replace(sample, arms=dict.fromkeys(["control", "treatment"], sample.arms["control"]))

    def error(slopes: LinearMethod) -> float:
        _, lift_se = compare(Contrast(twins, as_features(metric), "control", "treatment"), slopes).lift()
        if not lift_se:
            raise Unavailable("the metric does not vary")
        return float(lift_se)

    return {name: attempt(error, slopes) for name, slopes in methods.items()}
