"""Every result row of one look."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tightlift.analysis.choosing import headline_among, methods_for
from tightlift.analysis.question import Lessons, Question
from tightlift.analysis.rows import estimate_columns
from tightlift.analysis.verdicts import Claim, decide
from tightlift.catalogue.layout import ALL
from tightlift.catalogue.methods import DIFFERENCE, METHODS
from tightlift.config.experiments import Experiment
from tightlift.config.labels import match_label
from tightlift.config.settings import Settings
from tightlift.errors import Unavailable
from tightlift.history.look import Look, Slice
from tightlift.methods.record import Linear, Method
from tightlift.stats.comparison import Comparison

Row = dict[str, Any]

REDEFINED = Unavailable("the metric was added or changed after this look's source data expired")


def result_rows(
    settings: Settings,
    experiment: Experiment,
    lessons: Lessons,
    look: Look,
    *,
    is_valid: bool,
    redefined: Collection[str] = (),
    cautions: Sequence[str] = (),
) -> list[Row]:
    """`redefined` are metrics whose stored moments are of another definition; `cautions` go on every row."""
    arms = look.counts()
    control = match_label(experiment.control, arms) or experiment.control
    found: list[tuple[Row, Claim]] = []
    for segment, segment_value in look.segments:
        for name in experiment.metrics:
            metric = settings.metrics[name]
            where = Slice(metric.population, segment, segment_value)
            for treatment in sorted(arms.keys() - {control}):
                question = Question(settings, experiment, lessons, look, where, metric, control, treatment)
                found.extend(_rows(question, REDEFINED if name in redefined else None, cautions))
        look.forget_samples()
    decisions = decide([claim for _, claim in found], settings.correction, experiment.alpha, is_valid)
    return [row | decision._asdict() for (row, _), decision in zip(found, decisions, strict=True)]


def _rows(question: Question, refusal: Unavailable | None, cautions: Sequence[str]) -> Iterator[tuple[Row, Claim]]:
    settings, experiment, metric, where = question.settings, question.experiment, question.metric, question.where
    arms = question.look.sample(where).arms
    control, treatment = arms.get(question.control), arms.get(question.treatment)
    randomised = [arm.total.count if arm else 0 for arm in (control, treatment)]
    methods = methods_for(settings, experiment, metric, where.segment == ALL)
    headline = headline_among(settings, methods)

    plain = refusal or _too_few(question, randomised) or _attempt(question, METHODS[DIFFERENCE])
    for method in methods:
        row: Row = {
            "metric": metric.name,
            "variant": question.treatment,
            "segment": where.segment,
            "segment_value": where.segment_value,
            "method": method.name,
            "control": question.control,
            "is_headline": method.name == headline,
            "is_primary": metric.name == experiment.primary_metric,
            "better": metric.better,
            "n_control": control.units if control else 0,
            "n_treatment": treatment.units if treatment else 0,
        }
        notes = list(cautions)
        found = plain if isinstance(plain, Unavailable) or method.name == DIFFERENCE else _attempt(question, method)
        if isinstance(found, Unavailable) and isinstance(plain, Comparison) and isinstance(method, Linear):
            found = replace(plain, notes=(f"Fell back to difference: {found}.",))
        if isinstance(found, Unavailable):
            row |= {} if refusal else _quantile_values(question)
            notes.append(f"No {'interval' if 'effect' in row else 'estimate'}: {found}.")
        else:
            row |= estimate_columns(found, method, experiment, sum(randomised), notes)
            if isinstance(plain, Comparison) and min(plain.effect_se, found.effect_se) > 0:
                row["variance_reduction"] = 1 - (found.effect_se / plain.effect_se) ** 2
        claim = Claim(
            method=method.name,
            is_headline=method.name == headline,
            is_of_all_units=where.segment == ALL,
            higher_is_better=metric.better == "higher",
            effect=row.get("effect"),
            p_value=row.get("seq_p_value" if settings.inference == "sequential" else "p_value"),
            probability_positive=row.get("probability_positive"),
            is_withheld=isinstance(found, Comparison) and not found.trusted,
        )
        yield row | {"note": " ".join(notes) or None}, claim


def _attempt(question: Question, method: Method) -> Comparison | Unavailable:
    try:
        found = question.compare(method)
    except Unavailable as reason:
        return reason
    except np.linalg.LinAlgError:
        return Unavailable("the fit is numerically unstable")
    is_finite = np.isfinite(found.control + found.effect) and np.isfinite(found.covariance).all()
    return found if is_finite else Unavailable("the values are too extreme to compute with")


def _too_few(question: Question, randomised: Sequence[float]) -> Unavailable | None:
    if question.control not in question.look.counts():
        return Unavailable(f"no arm is labelled '{question.control}'")
    if min(randomised) >= 2:
        return None
    arm = question.control if randomised[0] < 2 else question.treatment
    counted = "" if question.where.population == ALL else " whose value is known"
    return Unavailable(f"'{arm}' has fewer than two {question.settings.randomised}{counted}")


def _quantile_values(question: Question) -> dict[str, float]:
    """A quantile is known even where its error is not."""
    control, treatment = question.quantile(question.control), question.quantile(question.treatment)
    if control is None or treatment is None:
        return {}
    return {"mean_control": control, "mean_treatment": treatment, "effect": treatment - control}
