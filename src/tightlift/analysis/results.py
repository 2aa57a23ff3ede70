"""Every result row of one look."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tightlift.analysis.comparisons import Lessons, Question, methods_for
from tightlift.analysis.rows import estimate_columns
from tightlift.analysis.verdicts import decide
from tightlift.checks.randomisation import is_valid
from tightlift.config.experiments import Experiment
from tightlift.config.labels import match_label
from tightlift.config.settings import ALL, Settings
from tightlift.errors import Unavailable
from tightlift.history.look import Look, Slice
from tightlift.methods import LINEAR_METHODS
from tightlift.stats.comparison import Comparison

REDEFINED = "the metric was added or changed after this look's source data expired"


def result_rows(
    settings: Settings,
    experiment: Experiment,
    lessons: Lessons,
    look: Look,
    redefined: Collection[str] = (),
    cautions: Sequence[str] = (),
) -> list[dict[str, Any]]:
    """`redefined` are metrics whose stored moments are of another definition; `cautions` go on every row."""
    arms = look.counts()
    control = match_label(experiment.control, arms) or experiment.control
    rows: list[dict[str, Any]] = []
    for segment, segment_value in look.segments:
        for name in experiment.metrics:
            spec = settings.metrics[name]
            where = Slice(spec["population"], segment, segment_value)
            for treatment in sorted(arms.keys() - {control}):
                question = Question(settings, experiment, lessons, look, where, spec, control, treatment)
                rows.extend(_rows(question, REDEFINED if name in redefined else None, cautions))
        look.forget_samples()
    decide(rows, settings, experiment.alpha, is_valid(experiment, look))
    return rows


def _rows(question: Question, refusal: str | None, cautions: Sequence[str]) -> Iterator[dict[str, Any]]:
    settings, experiment, spec, where = question.settings, question.experiment, question.spec, question.where
    arms = question.look.sample(where).arms
    control, treatment = arms.get(question.control), arms.get(question.treatment)
    randomised = [arm.total.count if arm else 0 for arm in (control, treatment)]
    methods = methods_for(settings, experiment, spec, where.segment == ALL)
    headline = next(each for each in (settings.headline, settings.usual_headline, "difference") if each in methods)

    plain = refusal or _too_few(question, randomised) or _attempt(question, "difference")
    for method in methods:
        row: dict[str, Any] = {
            "metric": spec["name"],
            "variant": question.treatment,
            "segment": where.segment,
            "segment_value": where.segment_value,
            "method": method,
            "control": question.control,
            "is_headline": method == headline,
            "is_primary": spec["name"] == experiment.primary_metric,
            "better": spec["better"],
            "n_control": control.units if control else 0,
            "n_treatment": treatment.units if treatment else 0,
        }
        notes = list(cautions)
        found = plain if isinstance(plain, str) or method == "difference" else _attempt(question, method)
        if isinstance(found, str) and isinstance(plain, Comparison) and method in LINEAR_METHODS:
            found = replace(plain, notes=(f"Fell back to difference: {found}.",))
        if isinstance(found, str):
            row |= {} if refusal else _quantile_values(question)
            notes.append(f"No {'interval' if 'effect' in row else 'estimate'}: {found}.")
        else:
            row |= estimate_columns(found, experiment, sum(randomised), notes) | {"trusted": found.trusted}
            if isinstance(plain, Comparison) and min(plain.effect_se, found.effect_se) > 0:
                row["variance_reduction"] = 1 - (found.effect_se / plain.effect_se) ** 2
        yield row | {"note": " ".join(notes) or None}


def _attempt(question: Question, method: str) -> Comparison | str:
    try:
        found = question.compare(method)
    except Unavailable as reason:
        return str(reason)
    except np.linalg.LinAlgError:
        return "the fit is numerically unstable"
    is_finite = np.isfinite(found.control + found.effect) and np.isfinite(found.covariance).all()
    return found if is_finite else "the values are too extreme to compute with"


def _too_few(question: Question, randomised: Sequence[float]) -> str | None:
    if question.control not in question.look.counts():
        return f"no arm is labelled '{question.control}'"
    if min(randomised) >= 2:
        return None
    arm = question.control if randomised[0] < 2 else question.treatment
    called = "clusters" if question.settings.clustered else "units"
    counted = "" if question.where.population == ALL else " whose value is known"
    return f"'{arm}' has fewer than two {called}{counted}"


def _quantile_values(question: Question) -> dict[str, float]:
    """A quantile is known even where its error is not."""
    control, treatment = question.quantile(question.control), question.quantile(question.treatment)
    if control is None or treatment is None:
        return {}
    return {"mean_control": control, "mean_treatment": treatment, "effect": treatment - control}
