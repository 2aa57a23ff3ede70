"""The macros that give Jinja what it needs of the catalogue, as plain data."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from tightlift import __version__
from tightlift.catalogue import layout, variables
from tightlift.catalogue.engines import ENGINES, STATEMENT_MARGIN
from tightlift.catalogue.methods import METHODS, REQUIREMENTS
from tightlift.catalogue.metric_types import METRIC_TYPES
from tightlift.fitting.units import BUCKETS
from tightlift.stats.cross_validation import FEWEST_TO_CROSS_VALIDATE
from tightlift.stats.sample import FOLDS

HEADING = "{#- `make generate` writes this from src/tightlift/catalogue/. Edit that, and not this. -#}\n"
TEMPLATE = """\
{{% macro {name}() %}}
    {{{{ return({data}) }}}}
{{% endmacro %}}
"""


def catalogue() -> dict[str, Any]:
    method_fields = ("moments", "fit", "requires", "headline_rank", "is_posterior")
    return {
        "version": __version__,
        "protocol": layout.PROTOCOL,
        "format_version": layout.FORMAT_VERSION,
        "folds": FOLDS,
        "fewest_to_cross_validate": FEWEST_TO_CROSS_VALIDATE,
        "buckets": BUCKETS,
        "aa_buckets": layout.AA_BUCKETS,
        "aa_segment": layout.AA_SEGMENT,
        "looks_per_batch": layout.LOOKS_PER_BATCH,
        "statement_margin": STATEMENT_MARGIN,
        "each_part": layout.EACH_PART,
        "pair_radix": layout.PAIR_RADIX,
        "group_keys": layout.GROUP_KEYS,
        "experiment_columns": layout.EXPERIMENT_COLUMNS,
        "fade_spans": layout.FADE_SPANS,
        "uncapped": layout.UNCAPPED,
        "linked": layout.LINKED,
        "other_spellings": layout.OTHER_SPELLINGS,
        "imported_columns": layout.IMPORTED_COLUMNS,
        "required_imported_columns": layout.REQUIRED_IMPORTED_COLUMNS,
        "result_columns": list(layout.RESULT_COLUMNS),
        "decisions": layout.DECISIONS,
        "trigger_weights": variables.TRIGGER_WEIGHTS,
        "limits": asdict(variables.LIMITS),
        "variables": {name: asdict(each) for name, each in variables.VARIABLES.items()},
        "options": variables.OPTIONS,
        "requirements": REQUIREMENTS,
        "methods": {name: {field: getattr(each, field) for field in method_fields} for name, each in METHODS.items()},
    }


def catalogue_macro() -> str:
    """Every call builds a macro's data anew, so the records that are looked up for each column have macros apart."""
    macros = {
        "_catalogue": _literal(catalogue(), levels=2),
        "_metric_types": _literal({name: asdict(each) for name, each in METRIC_TYPES.items()}, levels=1),
        "_engines": _literal({name: asdict(each) for name, each in ENGINES.items()}, levels=1),
    }
    return HEADING + "\n\n".join(TEMPLATE.format(name=name, data=data) for name, data in macros.items())


def _literal(value: Any, levels: int, indent: str = "\n    ") -> str:
    """JSON is a Jinja literal too, but for its null. The outer `levels` get a line for each key."""
    inner = indent + "    "
    if isinstance(value, Mapping):
        entries = [f"{json.dumps(key)}: {_literal(each, levels - 1, inner)}" for key, each in value.items()]
        if levels < 1:
            return "{" + ", ".join(entries) + "}"
        return "{" + "".join(f"{inner}{entry}," for entry in entries) + indent + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(_literal(each, levels - 1, inner) for each in value) + "]"
    return "none" if value is None else json.dumps(value)
