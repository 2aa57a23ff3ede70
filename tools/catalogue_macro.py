"""The macro that gives Jinja what it needs of the catalogue, as plain data."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from tightlift import __version__
from tightlift.analysis.decisions import PREFERENCE
from tightlift.catalogue import layout, variables
from tightlift.catalogue.engines import ENGINES, STATEMENT_MARGIN
from tightlift.catalogue.methods import METHODS, REQUIREMENTS
from tightlift.catalogue.metric_types import METRIC_TYPES
from tightlift.fitting.units import BUCKETS
from tightlift.revision import revision
from tightlift.stats.sample import FOLDS

TEMPLATE = """\
{{#- `make generate` writes this from src/tightlift/catalogue/. Edit that, and not this. -#}}
{{% macro _catalogue() %}}
    {{{{ return({data}) }}}}
{{% endmacro %}}
"""


def catalogue() -> dict[str, Any]:
    method_fields = ("moments", "fit", "requires", "headline_rank", "is_posterior")
    return {
        "version": __version__,
        "revision": revision(),
        "format_version": layout.FORMAT_VERSION,
        "folds": FOLDS,
        "buckets": BUCKETS,
        "aa_buckets": layout.AA_BUCKETS,
        "aa_segment": layout.AA_SEGMENT,
        "looks_per_batch": layout.LOOKS_PER_BATCH,
        "statement_margin": STATEMENT_MARGIN,
        "each_part": layout.EACH_PART,
        "pair_radix": layout.PAIR_RADIX,
        "group_keys": layout.GROUP_KEYS,
        "experiment_columns": layout.EXPERIMENT_COLUMNS,
        "linked": layout.LINKED,
        "other_spellings": layout.OTHER_SPELLINGS,
        "imported_columns": layout.IMPORTED_COLUMNS,
        "required_imported_columns": layout.REQUIRED_IMPORTED_COLUMNS,
        "result_columns": list(layout.RESULT_COLUMNS),
        "decisions": PREFERENCE,
        "trigger_weights": variables.TRIGGER_WEIGHTS,
        "limits": asdict(variables.LIMITS),
        "variables": {name: asdict(each) for name, each in variables.VARIABLES.items()},
        "options": variables.OPTIONS,
        "requirements": REQUIREMENTS,
        "methods": {name: {field: getattr(each, field) for field in method_fields} for name, each in METHODS.items()},
        "metric_types": {name: asdict(each) for name, each in METRIC_TYPES.items()},
        "engines": {name: asdict(each) for name, each in ENGINES.items()},
    }


def catalogue_macro() -> str:
    return TEMPLATE.format(data=_literal(catalogue(), depth=1))


def _literal(value: Any, depth: int) -> str:
    """JSON is a Jinja literal too, but for its null. The outer two levels get a line for each key."""
    if isinstance(value, Mapping):
        entries = [f"{json.dumps(key)}: {_literal(each, depth + 1)}" for key, each in value.items()]
        if depth > 2:
            return "{" + ", ".join(entries) + "}"
        indent = "\n" + "    " * depth
        return "{" + "".join(f"{indent}    {entry}," for entry in entries) + indent + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(_literal(each, depth + 1) for each in value) + "]"
    return "none" if value is None else json.dumps(value)
