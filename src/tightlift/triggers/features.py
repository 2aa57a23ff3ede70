"""The formulas over a unit's row from whose arm means every triggered estimate is made."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tightlift.fitting import stored
from tightlift.fitting.expressions import ONE, ZERO, Expression, if_at_most, linear
from tightlift.fitting.units import Units
from tightlift.methods.lin import crowding_note
from tightlift.stats.least_squares import whitening
from tightlift.stats.sample import Sample

TRIGGERED = "trigger:share"


def feature(role: str, part: str) -> str:
    return f"trigger:{role}:{part}"


def triggered_flag(units: Units, trigger: str) -> Expression:
    """Exactly 0 or 1, which the shifted column plus its shift is not."""
    return if_at_most(units.shifted(trigger), 0.5 - units.column(trigger).shift, 0, 1)


@dataclass(frozen=True, eq=False)
class Features:
    parts: Sequence[str]
    formulas: dict[str, Expression]
    residuals: list[Expression]  # of each part
    slopes: int  # how many were fitted to make them

    @classmethod
    def of(cls, units: Units, parts: Sequence[str], trigger: str, residualise: bool) -> Features:
        fitted, slopes = [ZERO] * len(parts), 0
        if residualise and units.sample.covariates:
            fitted, slopes = _regression(units, parts)
        flag = triggered_flag(units, trigger)
        formulas, residuals = {TRIGGERED: flag}, []
        for part, prediction in zip(parts, fitted, strict=True):
            outcome = units.shifted(part)
            residuals.append(outcome if prediction is ZERO else outcome - prediction)
            formulas[part] = outcome
            formulas[feature("fitted", part)] = prediction
            formulas[feature("triggered_residual", part)] = flag * residuals[-1]
            if len(parts) > 1:
                formulas[feature("triggered_outcome", part)] = flag * outcome
        return cls(parts, formulas, residuals, slopes)

    def content(self, sample: Sample) -> stored.Content:
        return {"parts": list(self.parts), "slopes": self.slopes, "sample": stored.pack_sample(sample)}


def _regression(units: Units, parts: Sequence[str]) -> tuple[list[Expression], int]:
    """Centred least-squares predictions, with slopes pooled within the arms so that no effect leaks in."""
    sample = units.sample
    covariates, outcomes = sample.covariate_index, sample.index(parts)
    sample.require_pairs(covariates, outcomes)
    within = np.sum([arm.total.comoment for arm in sample.arms.values()], axis=0)
    basis = whitening(within[np.ix_(covariates, covariates)])
    crowding_note(basis.shape[1], sample.counts.sum() - len(sample.arms) + 1, sample.noun)  # refuses a hopeless fit
    offsets = [sample.origin.get(name, 0.0) - units.column(name).shift for name in sample.covariates]
    centre = sample.grand_mean[covariates] + offsets
    terms = [ONE, *map(units.shifted, sample.covariates)]
    slopes = within[np.ix_(outcomes, covariates)] @ basis @ basis.T
    return [linear([-own @ centre, *own], terms) for own in slopes], basis.shape[1]
