"""What one look can teach other experiments about components and covariates."""

from __future__ import annotations

from contextlib import suppress

from tightlift.analysis.restating import adjustment_for_components, decomposition_of
from tightlift.config.features import value_of
from tightlift.config.metrics import Metric
from tightlift.config.settings import Settings
from tightlift.decomposition import Components, measure
from tightlift.errors import Unavailable
from tightlift.history.look import Look, Slice, Tally
from tightlift.screening import ArmSummary, PastComparison


def components(settings: Settings, metric: Metric, look: Look, control: str, treatment: str) -> Components:
    sample = look.sample(Slice(metric.population))
    if not {control, treatment} <= sample.arms.keys():
        raise Unavailable("an arm has no units")
    decomposition = decomposition_of(settings, metric)
    return measure(sample, decomposition, control, treatment, adjustment_for_components(settings))


def components_by_arm(settings: Settings, metric: Metric, look: Look, control: str) -> list[Components]:
    found = []
    for treatment in sorted(look.counts().keys() - {control}):
        with suppress(Unavailable):
            found.append(components(settings, metric, look, control, treatment))
    return found


def candidate_comparisons(look: Look, candidate: str, control: str) -> list[PastComparison]:
    sample, feature = look.sample(), value_of(candidate).key
    wins, ties, nonzero = (look.tallies(name) for name in ("rank_wins", "rank_ties", "nonzero"))

    def summary(name: str) -> ArmSummary:
        arm, at = sample.arms[name], sample.position[feature]
        # Scaled so that variance / units is the mean's variance, in clusters too.
        variance = arm.total.covariance[at, at] / arm.total.count * arm.units
        return ArmSummary(arm.units, arm.total.mean[at], variance, nonzero[Tally(name, feature)])

    found = []
    for treatment in sorted(sample.arms.keys() - {control}):
        for pair in (Tally(control, feature, treatment), Tally(treatment, feature, control)):
            if pair in wins:
                arms = summary(control), summary(treatment)
                found.append(PastComparison(look.experiment_id, *arms, wins[pair], ties[pair]))
    return found
