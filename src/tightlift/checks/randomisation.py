"""Whether the arms are what the randomiser was meant to make."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from tightlift.analysis.trigger_rates import ALARM
from tightlift.catalogue.layout import ALL
from tightlift.checks.finding import Finding, or_pass
from tightlift.config.experiments import Experiment
from tightlift.config.labels import listing, match_label
from tightlift.history.look import Look, Slice
from tightlift.stats.hypothesis_tests import sample_ratio_p_value, welch_p_value


def experiments_table(experiment: Experiment) -> list[Finding]:
    found = [Finding("experiments_table", "fail", text, subject=column) for column, text in experiment.problems.items()]
    if experiment.past_limit:
        found.append(Finding("limits", "fail", experiment.past_limit, subject="experiment"))
    return found


def is_valid(experiment: Experiment, look: Look) -> bool:
    """These are all the checks that can fail."""
    findings = [
        *experiments_table(experiment),
        missing_control(experiment, look),
        sample_ratio(experiment, look),
    ]
    return all(finding.status != "fail" for finding in findings)


def missing_control(experiment: Experiment, look: Look) -> Finding:
    arms = look.counts()
    if (control := match_label(experiment.control, arms)) is not None:
        return Finding("missing_control", "pass", f"The control arm is '{control}'.")
    return Finding(
        "missing_control",
        "fail",
        f"No arm is labelled '{experiment.control}'; the labels found are {listing(arms, 50)}. "
        "Set `control` to one of them.",
    )


def sample_ratio(experiment: Experiment, look: Look) -> Finding:
    counts = look.counts()
    planned = dict.fromkeys(counts, 1.0) if experiment.allocation is None else {}
    for typed, weight in (experiment.allocation or {}).items():
        arm = match_label(typed, counts) or typed
        planned[arm] = planned.get(arm, 0) + weight
    if counts.keys() - planned.keys():
        message = (
            f"The allocation names {listing(planned, 50)}, but the data has {listing(counts, 50)}. "
            "Make the labels agree."
        )
        return Finding("sample_ratio", "fail", message, 0)

    p_value = _p_value(counts, planned)
    sizes = ", ".join(f"{arm} {counts.get(arm, 0):,.0f}" for arm in planned)
    if p_value >= ALARM:
        split = "an equal split" if experiment.allocation is None else "the allocation"
        return Finding("sample_ratio", "pass", f"The arms ({sizes}) agree with {split}.", p_value)
    if experiment.allocation is None:
        message = (
            f"The arms ({sizes}) are not of equal size. If that was planned, give the experiment an `allocation`; "
            "if not, units are being lost."
        )
        return Finding("sample_ratio", "warn", message, p_value)
    shares = ", ".join(f"{weight / sum(planned.values()):.1%}" for weight in planned.values())
    message = (
        f"The arms ({sizes}) do not match the allocation ({shares}). Units are being lost or misassigned: "
        "find where before you use any result."
    )
    return Finding("sample_ratio", "fail", message, p_value)


def segment_sample_ratio(look: Look) -> Iterator[Finding]:
    """Each segment value against the experiment's overall split, which shows where units are being lost."""
    overall = look.counts()
    by_segment: dict[str, dict[str, float]] = defaultdict(dict)
    for segment, value in look.segments[1:]:
        by_segment[segment][value] = _p_value(look.counts(Slice(ALL, segment, value)), overall)
    for segment, p_values in by_segment.items():
        odd = {value: p for value, p in p_values.items() if p * len(p_values) < ALARM}
        for value, p_value in odd.items():
            message = (
                f"Where {segment} is '{value}', the arms are split unlike the rest. Look there for lost exposures, "
                f"and check that {segment} is known before assignment."
            )
            yield Finding("segment_sample_ratio", "warn", message, p_value, f"{segment}={value}")
        if not odd:
            message = f"The arms are split alike for every {segment}."
            yield Finding("segment_sample_ratio", "pass", message, min(p_values.values()), segment)


def multiple_exposures(look: Look) -> Finding:
    in_two_arms = sum(look.tallies("crossed_units").values())
    in_clusters = sum(look.tallies("units_in_crossed_clusters").values())
    left_out = in_two_arms + in_clusters
    if not left_out:
        return Finding("multiple_exposures", "pass", "No unit was seen in two arms.", 0)
    share = left_out / (left_out + sum(look.tallies("arrivals").values()))
    seen = "they or their clusters were" if in_clusters else "they were"
    message = (
        f"{left_out:,.0f} units ({share:.1%}) are left out, because {seen} seen in two arms. "
        "Above about 1% this can bias results: check that assignment is sticky."
    )
    return Finding("multiple_exposures", "warn", message, left_out)


def covariate_balance(look: Look, control: str) -> list[Finding]:
    sample = look.sample()
    p_values: dict[str, list[float]] = defaultdict(list)
    for treatment in sample.arms.keys() - {control}:
        arms = [sample.arms[control].total, sample.arms[treatment].total]
        counts, means = np.array([arm.count for arm in arms]), np.array([arm.mean for arm in arms])
        variances = np.array([np.diag(arm.covariance) for arm in arms])
        for feature, at in zip(look.covariates(), sample.covariate_index, strict=True):
            p_value = welch_p_value(counts, means[:, at], variances[:, at])
            if p_value is not None or (counts.min() > 10 and not np.isclose(*means[:, at])):
                p_values[feature.in_words].append(p_value or 0.0)
    tests = sum(map(len, p_values.values()))
    corrected = {name: min(min(own) * tests, 1) for name, own in p_values.items()}
    message = (
        "{} differs between the arms by more than chance explains. If treatment can change it, stop using it as "
        "a covariate; if not, suspect the randomisation."
    )
    found = [Finding("covariate_balance", "warn", message.format(k), p, k) for k, p in corrected.items() if p < ALARM]
    passed = "The arms were alike before exposure."
    return or_pass(found, "covariate_balance", passed, min(corrected.values())) if corrected else []


def _p_value(counts: Mapping[str, float], planned: Mapping[str, float]) -> float:
    return sample_ratio_p_value([counts.get(arm, 0) for arm in planned], list(planned.values()))
