"""One model of dbt's semantic layer, read as a table of a unit's events."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from jinja2 import StrictUndefined, TemplateError
from jinja2.sandbox import SandboxedEnvironment

Spec = Mapping[str, Any]

NAME = r'(?!(?:true|false|null)\b)([a-z_]\w*|"[^"]+"|`[^`]+`)'
# These only drop the time of day, which is needed to tell whether an event came after the exposure.
DAY_OF = (
    rf"date_trunc\(\s*'day'\s*,\s*{NAME}\s*\)",
    rf"(?:date|timestamp|datetime)_trunc\(\s*{NAME}\s*,\s*day\s*\)",
    rf"cast\(\s*{NAME}\s+as\s+(?:date|timestamp|datetime)\s*\)",
    rf"{NAME}::(?:date|timestamp)",
    rf"(?:to_)?date\(\s*{NAME}\s*\)",
)
OWN_ENTITIES = ("primary", "unique", "natural")
LONGER_THAN_A_DAY = ("week", "month", "quarter", "year")


class Untranslatable(Exception):
    """The message completes a sentence that starts with the metric's name."""


def expression(element: Spec) -> str:
    return str(element["name"] if element.get("expr") is None else element["expr"]).strip()


def as_column(sql: str, patterns: Sequence[str] = ()) -> str | None:
    for pattern in (NAME, *patterns):
        if found := re.fullmatch(pattern, sql, re.IGNORECASE):
            return found[1].strip('"`')
    return None


def enclosed(sql: str) -> str:
    """The line break ends any comment."""
    return sql if re.fullmatch(NAME, sql, re.IGNORECASE) else f"({sql}\n)" if "--" in sql else f"({sql})"


def _named(elements: Sequence[Spec], name: str | None) -> Spec | None:
    return next((each for each in elements if each["name"].lower() == str(name).lower()), None)


def _grain(dimension: Spec) -> str:
    return str((dimension.get("type_params") or {}).get("time_granularity", "day")).lower()


@dataclass(frozen=True)
class Events:
    model: Spec
    time: str | None  # This names the dimension that times the measure in hand.

    @property
    def name(self) -> str:
        return str(self.model["name"])

    def unit_column(self, entity: str) -> str:
        if (found := _named(self.model["entities"], entity)) is None:
            raise Untranslatable(f"is on {self.name}, which has no entity {entity}")
        if found["type"] in OWN_ENTITIES:
            # Such a total holds what happened after the exposure, but its date may put it in the look-back.
            raise Untranslatable(f"is on {self.name}, which has a row for each {entity} rather than for each event")
        if (column := as_column(expression(found))) is None:
            raise Untranslatable(f"is on {self.name}, whose entity {entity} is SQL rather than a column")
        return column

    def time_column(self) -> str:
        if (dimension := _named(self.model["dimensions"], self.time)) is None:
            raise Untranslatable(f"is on {self.name}, which gives it no time dimension")
        if _grain(dimension) in LONGER_THAN_A_DAY:
            raise Untranslatable(f"is timed only to the {_grain(dimension)}")
        if (column := as_column(expression(dimension), DAY_OF)) is None:
            raise Untranslatable(f"is timed by {self.time}, which is SQL rather than a column")
        return column

    def condition(self, template: str) -> str:
        """A filter as SQL on the model's own columns."""
        names = {"Dimension": self._dimension, "TimeDimension": self._dimension, "Entity": self._entity}
        try:
            jinja = SandboxedEnvironment(undefined=StrictUndefined).from_string(template)
            return jinja.render(**names, Metric=self._metric).strip()
        except (TemplateError, TypeError) as error:
            raise Untranslatable(f"has a filter that cannot be read here ({error})") from None

    def _own(self, elements: Sequence[Spec], path: Sequence[str], typed: str) -> Spec:
        """A path through any other entity is a join, even if this model has a column of the same name."""
        own = [each["name"] for each in self.model["entities"] if each["type"] in OWN_ENTITIES]
        *links, name = path
        is_local = len(links) <= 1 and set(links) <= {*own, self.model.get("primary_entity")}
        if not is_local or (found := _named(elements, name)) is None:
            raise Untranslatable(f"filters on {typed}, which is not in its own model, {self.name}")
        return found

    def _dimension(
        self, name: str, time_granularity_name: str | None = None, entity_path: Sequence[str] = ()
    ) -> str | _Time:
        path, grain = [*entity_path, *name.lower().split("__")], time_granularity_name
        if len(path) > 1 and path[-1] in ("hour", "day", *LONGER_THAN_A_DAY):
            grain = path.pop()
        dimension = self._own(self.model["dimensions"], [str(self.time)] if path == ["metric_time"] else path, name)
        sql = enclosed(expression(dimension))
        return _Time(sql, (grain or _grain(dimension)).lower()) if dimension["type"] == "time" else sql

    def _entity(self, name: str, entity_path: Sequence[str] = ()) -> str:
        return enclosed(expression(self._own(self.model["entities"], [*entity_path, *name.lower().split("__")], name)))

    def _metric(self, name: str, **_: object) -> str:
        raise Untranslatable(f"filters on the metric {name}")


@dataclass(frozen=True)
class _Time:
    """MetricFlow cuts a time down to its grain before it compares it. Only a day is cut alike on every engine."""

    sql: str
    cut_to: str

    def grain(self, name: str) -> _Time:
        return _Time(self.sql, name.lower())

    def __str__(self) -> str:
        if self.cut_to != "day":
            raise Untranslatable(f"filters on a time by the {self.cut_to}")
        return f"cast({self.sql} as date)"
