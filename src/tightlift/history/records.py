"""What each stored look records about how it was made."""

from __future__ import annotations

import hashlib
import json
from dataclasses import asdict, dataclass
from typing import Any

from tightlift.config.experiments import Experiment
from tightlift.config.settings import Settings, Spec

# Keys that do not touch stored moments. Unset keys are left out too, so that adding one changes no digest.
IMMATERIAL = {"key", "alias", "better", "description", "effect_covariance", "anticipated_effect", "bounded"}
FITTED_METHODS = {"tweedie", "two_step", "cupac", "trigger_dilute", "trigger_two_sided", "trigger_one_sided"}


@dataclass(frozen=True)
class Record:
    definition: str  # a digest of everything that shapes the look's moments
    metrics: dict[str, str]  # and of each metric alone
    sources: dict[str, int]  # the first day that each source held, or the experiment's if that is later
    settled: bool  # computed once late data had had its time
    has_buckets: bool

    def to_json(self) -> str:
        return json.dumps(asdict(self), sort_keys=True)


@dataclass(frozen=True)
class StoredLook:
    record: Record
    rows: int  # none, for a day on which the experiment was idle
    checksum: float


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=repr).encode()).hexdigest()[:12]


def _material(spec: Any) -> Any:
    if isinstance(spec, dict):
        return {key: _material(value) for key, value in spec.items() if key not in IMMATERIAL and value is not None}
    return spec


def _with_inputs(settings: Settings, metric: Spec) -> list[Any]:
    facts = [reader["fact"] for reader in metric["steps"] or [metric] if reader["fact"] is not None]
    parts = [metric[role] for role in ("numerator", "denominator", "of") if metric[role] is not None]
    return [
        _material({**metric, "decompose": None}),
        [_material(settings.facts[name]) for name in facts],
        [_with_inputs(settings, settings.metrics[name]) for name in parts],
    ]


def metric_digests(settings: Settings) -> dict[str, str]:
    return {name: digest(_with_inputs(settings, metric)) for name, metric in settings.metrics.items()}


def project_digest(settings: Settings) -> str:
    return digest(
        _material({**settings.assignments, "control": None}),
        metric_digests(settings),
        [metric["decompose"]["into"] for metric in settings.metrics.values() if metric["decompose"]],
        [
            (_material({**trigger, "experiments": None}), _with_inputs(settings, trigger["event"]))
            for trigger in settings.triggers.values()
        ],
        sorted(settings.candidates),
        (settings.lookback_days, settings.idle_days, settings.needs_regression, settings.needs_folds),
    )


def experiment_digest(settings: Settings, of_project: str, experiment: Experiment) -> str:
    fitted = sorted(FITTED_METHODS.intersection(experiment.methods))
    trigger = settings.trigger_of(experiment.id)
    for_fits = [experiment.control, settings.tweedie, settings.training_units]
    return digest(
        of_project,
        (experiment.start_date, experiment.end_date is None),
        (sorted(experiment.metrics), trigger and trigger["name"]),
        [fitted, for_fits] if fitted else None,
    )
