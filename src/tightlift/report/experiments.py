"""The rows, gathered by experiment and put in the order in which they matter to a reader."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from tightlift.catalogue.layout import ALL, RECENT
from tightlift.report.reading import Row, Tables

ENDED_ON_SHOW = 3
URGENCY = {"worse": 0, "better": 1, "inconclusive": 2, "invalid": 3}
PLAN_COLUMNS = ("detectable_lift", "units_needed", "further_days", "days_saved")


@dataclass(frozen=True)
class Experiment:
    anchor: str  # made up, since an id may hold anything
    summary: Row
    checks: list[Row]
    metrics: list[Row]  # the primary metric, then what got worse, then what got better
    segments: list[Row]
    looks: list[Row]
    methods: list[Row]
    plans: list[Row]

    @property
    def is_invalid(self) -> bool:
        return bool(self.summary["verdict"] == "invalid")

    @property
    def has_several_arms(self) -> bool:
        return bool(self.summary["treatment_arms"] > 1)

    @cached_property
    def primaries(self) -> list[Row]:
        return [row for row in self.metrics if row["metric"] == self.summary["primary_metric"]]

    @cached_property
    def lead(self) -> Row | None:
        """The row that speaks for the experiment, unless it is invalid."""
        rows = [] if self.is_invalid else self.primaries
        return next((row for row in rows if row["variant"] == self.summary["variant"]), None)

    @property
    def headline_method(self) -> Row | None:
        primary = self.summary["primary_metric"]
        return next((row for row in self.methods if row["is_headline"] and row["metric"] == primary), None)

    def others(self, verdict: str) -> list[Row]:
        """Rows besides the lead with this verdict, those of the lead's arm first, and the largest first."""
        rows = [row for row in self.metrics if row["verdict"] == verdict and row is not self.lead]
        return sorted(rows, key=lambda row: (row["variant"] != self.summary["variant"], -abs(row["lift"] or 0)))

    def checks_that(self, status: str) -> list[Row]:
        return [row for row in self.checks if row["status"] == status]


@dataclass(frozen=True)
class Group:
    title: str
    experiments: list[Experiment]
    is_folded: bool = False


def grouped(tables: Tables) -> list[Group]:
    experiments = _experiments(tables)

    def valid(status: str) -> list[Experiment]:
        return [each for each in experiments if each.summary["status"] == status and not each.is_invalid]

    failed = sorted(
        (each for each in experiments if each.is_invalid), key=lambda each: each.summary["status"] == "ended"
    )
    ended = valid("ended")
    groups = [
        Group("Failed checks", failed),
        Group("Running", sorted(valid("running"), key=_harm_first)),
        Group("Analysed once", valid("undated")),
        Group("No results yet", valid("no results")),
        Group("Ended most recently", ended[:ENDED_ON_SHOW]),
        Group("Ended earlier", ended[ENDED_ON_SHOW:], is_folded=True),
    ]
    return [group for group in groups if group.experiments]


def audience_plans(tables: Tables) -> list[Row]:
    """Plans for an experiment that nobody has defined yet."""
    # Planning needs timestamps, and with those the default is sequential.
    inference = tables.summary[0]["inference"] if tables.summary else "sequential"
    return _plans([row for row in tables.plans if row["experiment_id"] == RECENT], inference, None)


def split_by(rows: Iterable[Row], column: str) -> dict[Any, list[Row]]:
    parts = defaultdict(list)
    for row in rows:
        parts[row[column]].append(row)
    return parts


def _experiments(tables: Tables) -> list[Experiment]:
    """The latest first."""
    checks, headlines, looks, methods, plans = (
        split_by(rows, "experiment_id")
        for rows in (tables.checks, tables.headlines, tables.looks, tables.methods, tables.plans)
    )
    experiments = []
    for number, summary in enumerate(sorted(tables.summary, key=lambda row: _natural(row["experiment_id"])), 1):
        key, inference, primary = summary["experiment_id"], summary["inference"], summary["primary_metric"]
        estimates = [_with_intervals(row, inference) for row in headlines[key]]
        experiments.append(
            Experiment(
                anchor=f"experiment-{number}",
                summary=summary,
                checks=sorted(checks[key], key=lambda row: (row["check_name"], _natural(row["subject"]))),
                metrics=_by_urgency([row for row in estimates if row["segment"] == ALL], primary),
                segments=sorted(
                    (row for row in estimates if row["segment"] != ALL),
                    key=lambda row: [_natural(row[name]) for name in ("segment", "segment_value", "variant")],
                ),
                looks=sorted(looks[key], key=lambda row: row["as_of"]),
                methods=sorted(
                    (_with_plan(row, inference) for row in methods[key]),
                    key=lambda row: (not row["is_headline"], row["method"] != "difference", row["method"]),
                ),
                plans=_plans(plans[key], inference, primary),
            )
        )
    return sorted(experiments, key=lambda each: each.summary["as_of"] or date.min, reverse=True)


def _harm_first(experiment: Experiment) -> tuple[bool, int]:
    return not experiment.summary["worse_results"], URGENCY[experiment.summary["verdict"]]


def _by_urgency(rows: list[Row], primary: str) -> list[Row]:
    """A metric's arms stay together, at the place of the most urgent one."""
    urgency = {name: min(URGENCY[row["verdict"]] for row in arms) for name, arms in split_by(rows, "metric").items()}
    return sorted(
        rows,
        key=lambda row: (
            row["metric"] != primary,
            urgency[row["metric"]],
            _natural(row["metric"]),
            _natural(row["variant"]),
        ),
    )


def _plans(rows: list[Row], inference: str, primary: str | None) -> list[Row]:
    return sorted(
        (_with_plan(row, inference) for row in rows),
        key=lambda row: (row["metric"] != primary, _natural(row["metric"]), row["variant"], row["method"]),
    )


def _with_intervals(row: Row, inference: str) -> Row:
    """From here on, lift_low and the like are the ends of the interval that decides verdicts."""
    if inference == "fixed":
        return row
    return row | {f"{of}_{end}": row[f"{of}_seq_{end}"] for of in ("lift", "effect") for end in ("low", "high")}


def _with_plan(row: Row, inference: str) -> Row:
    return row if inference == "fixed" else row | {name: row[f"seq_{name}"] for name in PLAN_COLUMNS}


def _natural(text: str) -> tuple[str, str]:
    """A sort key by which week_2 comes before week_10."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), text.casefold()), text
