"""Choosing the facts and metrics: from the semantic layer where there is one, or else from tables of events."""

from __future__ import annotations

import re
from argparse import Namespace
from collections.abc import Mapping
from typing import Any

from tightlift.errors import TightliftError
from tightlift.scaffold.asking import Asker
from tightlift.scaffold.catalogue import Catalogue, Relation
from tightlift.scaffold.semantic_metrics import Measured, entities_of, translate

EVENT_TABLES = r"^(?!dim_).*(order|purchase|payment|transaction|booking|sale|session|visit|event|click|view)s?$"
EVENT_TIMES = r"(?!.*(ship|deliver|cancel|refund|return|updat|modif|load|sync|ingest|end)).*"
AMOUNTS = r"((order|total|net|gross)_)?(amount|revenue|total|value|spend)(_[a-z]{3}|_cents)?"
MOST_GUESSED_FACTS = 3


def choose_metrics(
    catalogue: Catalogue, exposures: Relation, assignments: Mapping[str, Any], options: Namespace, asker: Asker
) -> Measured:
    unit = assignments.get("unit")
    measured = from_semantic_layer(catalogue, exposures, unit, options.entity, asker) if unit else Measured()
    for typed in options.metric:
        column = asker.choose("metric", "", typed, [], catalogue.columns(exposures), may_lack=False)
        measured.metrics.setdefault(str(column), {"value": column})

    by_label = {relation.label: relation for relation in catalogue.relations}
    facts = [by_label[str(asker.choose("fact", "", typed, [], by_label, may_lack=False))] for typed in options.fact]
    if unit and not facts and not measured.metrics:
        facts = _likely_facts(catalogue, exposures, unit)
    for relation in facts:
        _add_fact(measured, relation, catalogue.columns(relation), unit, asker)
    if not measured.metrics:
        reasons = "".join(f"\n  {name} {reason}." for name, reason in measured.left_out.items())
        raise TightliftError(
            "Found nothing to measure. Name a table of events that has the unit's id with --fact, "
            f"or a column of {exposures.label} with --metric.{reasons}"
        )

    for typed in options.lower_is_better:
        name = asker.choose("lower-is-better", "", typed, [], measured.metrics, may_lack=False)
        measured.metrics[str(name)]["better"] = "lower"
    if goal := asker.choose("goal", "Which metric is the goal?", options.goal, [], measured.metrics, may_lack=True):
        measured.metrics[goal]["role"] = "goal"
    return measured


def from_semantic_layer(
    catalogue: Catalogue, exposures: Relation | None, unit: str, entity: str | None, asker: Asker
) -> Measured:
    models = catalogue.semantic_models
    if not catalogue.metrics:
        return Measured()
    entities = {each["name"] for model in models for each in model["entities"]}
    question = f"Which entity of the semantic layer is {unit}?"
    if not (entity := asker.choose("entity", question, entity, entities_of(models, unit), entities, may_lack=True)):
        reason = f"cannot be joined to {unit}. If an entity holds the same ids, give it with --entity"
        return Measured(left_out={metric["name"]: reason for metric in catalogue.metrics})
    usable = {relation.id: relation.name for relation in catalogue.relations if relation != exposures}
    tables = {model["name"]: usable[key] for model in models for key in model["depends_on"]["nodes"] if key in usable}
    return translate(models, catalogue.metrics, entity, tables)


def _event_times(columns: Mapping[str, str]) -> list[str]:
    times = [name for name, kind in columns.items() if kind == "time"]
    return [name for name in times if re.fullmatch(EVENT_TIMES, name, re.IGNORECASE)] or times


def _likely_facts(catalogue: Catalogue, exposures: Relation, unit: str) -> list[Relation]:
    before = {exposures.id, *catalogue.ancestors(exposures.id)}
    found = [
        relation
        for relation in catalogue.relations
        if relation.id not in before
        and re.search(EVENT_TABLES, relation.name, re.IGNORECASE)
        and unit.lower() in map(str.lower, catalogue.columns(relation))
        and _event_times(catalogue.columns(relation))
    ]
    upstream = set().union(*(catalogue.ancestors(relation.id) for relation in found))
    return [relation for relation in found if relation.id not in upstream][:MOST_GUESSED_FACTS]


def _add_fact(
    measured: Measured, relation: Relation, columns: Mapping[str, str], unit: str | None, asker: Asker
) -> None:
    """It gets a count of its rows, and a sum of each column that is named like an amount."""
    if unit is None or unit.lower() not in map(str.lower, columns):
        raise TightliftError(f"{relation.label} needs the column of the unit's id, {unit or 'which --unit names'}.")
    name, times = re.sub(r"^(fct|fact|stg|raw)_+", "", relation.name.lower()), _event_times(columns)
    if name in measured.facts or name in measured.metrics:
        name = f"all_{relation.label.replace('.', '_')}"
    if not times:
        raise TightliftError(f"{relation.label} has no date or timestamp, to tell which rows came after the exposure.")
    time = asker.choose("fact", f"Which column times a row of {relation.label}?", None, times[:1], times, False)
    measured.facts[name] = relation.spec | {"timestamp": time}
    for column, kind in columns.items():
        if kind == "number" and re.fullmatch(AMOUNTS, column, re.IGNORECASE):
            measured.metrics.setdefault(f"{name}_{column.lower()}", {"fact": name, "value": column})
    measured.metrics[name] = {"fact": name, "type": "count"}
