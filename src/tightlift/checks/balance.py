"""Whether the arms were alike before exposure. Arms are only ever compared within an allocation period."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import numpy as np

from tightlift.analysis.trigger_rates import ALARM
from tightlift.catalogue.layout import ALL
from tightlift.checks.finding import Bias, Finding, or_pass
from tightlift.checks.splits import ratio_p_value
from tightlift.history.look import EVERYONE, Look, Slice
from tightlift.stats.hypothesis_tests import welch_p_value
from tightlift.stats.splits import arms_at_fault


def segment_sample_ratio(look: Look, control: str | None) -> Iterator[Finding]:
    """Each segment value against the experiment's overall split, which shows where units are being lost."""
    arms = list(look.counts())

    def p_value_of(segment: str, value: str, among: list[str]) -> float:
        periods = zip(look.by_period(Slice(ALL, segment, value)), look.by_period(), strict=True)
        smallest = min(
            ratio_p_value(look.counts(own), {arm: count for arm, count in look.counts(overall).items() if arm in among})
            for own, overall in periods
        )
        return min(smallest * len(look.periods), 1)

    by_segment: dict[str, dict[str, float]] = defaultdict(dict)
    for segment, value in look.segments[1:]:
        by_segment[segment][value] = p_value_of(segment, value, arms)
    for segment, p_values in by_segment.items():
        odd = {value: p for value, p in p_values.items() if p * len(p_values) < ALARM}
        for value, p_value in odd.items():
            message = (
                f"Where {segment} is '{value}', the arms are split unlike the rest. Look there for lost exposures, "
                f"and check that {segment} is known before assignment."
            )
            bias = Bias(arms=arms_at_fault(partial(p_value_of, segment, value), arms, control, ALARM))
            yield Finding("segment_sample_ratio", "warn", message, p_value, f"{segment}={value}", bias)
        if not odd:
            message = f"The arms are split alike for every {segment}."
            yield Finding("segment_sample_ratio", "pass", message, min(p_values.values()), segment)


def covariate_balance(look: Look, control: str) -> list[Finding]:
    p_values: dict[str, list[tuple[float, str]]] = defaultdict(list)
    for treatment in look.counts().keys() - {control} if look.covariates() else ():
        for sample in map(look.sample, look.strata(EVERYONE, control, treatment)):
            arms = [sample.arms[control].total, sample.arms[treatment].total]
            counts, means = np.array([arm.count for arm in arms]), np.array([arm.mean for arm in arms])
            variances = np.array([np.diag(arm.covariance) for arm in arms])
            # A small arm misses rare large values, so its own variance is raised to the pooled one.
            variances = np.maximum(
                variances, (counts < counts.max() / 2)[:, None] * (counts @ variances) / counts.sum()
            )
            for feature, at in zip(look.covariates(), sample.covariate_index, strict=True):
                p_value = welch_p_value(counts, means[:, at], variances[:, at])
                if p_value is not None or (counts.min() > 10 and not np.isclose(*means[:, at])):
                    p_values[feature.in_words].append((p_value or 0.0, treatment))
    tests = sum(map(len, p_values.values()))
    corrected = {name: min(min(own)[0] * tests, 1) for name, own in p_values.items()}
    message = (
        "{} differs between the arms by more than chance explains. If treatment can change it, stop using it as "
        "a covariate; if not, suspect the randomisation."
    )
    found = []
    for name, p_value in corrected.items():
        if odd_arms := tuple(sorted({arm for p, arm in p_values[name] if p * tests < ALARM})):
            found.append(Finding("covariate_balance", "warn", message.format(name), p_value, name, Bias(arms=odd_arms)))
    passed = "The arms were alike before exposure."
    return or_pass(found, "covariate_balance", passed, min(corrected.values())) if corrected else []
