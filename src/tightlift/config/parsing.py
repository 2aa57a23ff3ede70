"""JSON into frozen records, led by their annotations. The macros have already checked the values."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from enum import EnumType
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, get_args, get_origin, get_type_hints

from tightlift.catalogue.metric_types import METRIC_TYPES, MetricType
from tightlift.config.features import Feature

T = TypeVar("T")

_annotations = cache(get_type_hints)


def parse(record: type[T], given: Any) -> T:
    """Keys that the record has no field for are ignored, and a field with no key takes its default."""
    return _parse(record, given)


def _parse(kind: Any, given: Any) -> Any:
    if given is None:
        return None
    if kind is Feature:
        return Feature.parse(given)
    if isinstance(kind, EnumType):
        return kind(given)
    if kind is MetricType:
        return METRIC_TYPES[given]
    if isinstance(kind, type) and is_dataclass(kind):
        types = _annotations(kind)
        return kind(**{f.name: _parse(types[f.name], given[f.name]) for f in fields(kind) if f.name in given})
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return _parse(next(each for each in arguments if each is not NoneType), given)
    if origin is tuple and isinstance(given, list):
        return tuple(_parse(arguments[0], each) for each in given)
    if origin is Mapping:
        return {
            int(key) if arguments[0] is int else _parse(arguments[0], key): _parse(arguments[1], each)
            for key, each in given.items()
        }
    return given
