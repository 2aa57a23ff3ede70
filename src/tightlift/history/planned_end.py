"""The end_date that an experiment had before anyone saw its results. Only that one earns the tighter final test."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from tightlift.config.experiments import Experiment
from tightlift.config.settings import Settings
from tightlift.history.definitions import experiment_digest, project_digest
from tightlift.history.ledger import NOT_RECORDED, Ledger
from tightlift.history.meanings import frame_meaning
from tightlift.history.records import StoredLook


def planned_end(
    settings: Settings, experiment: Experiment, stored: Mapping[int, StoredLook], ledger: Ledger | None
) -> int | None:
    if not (days := sorted(day for day, look in stored.items() if day and look.rows)):
        return experiment.end_date
    if ledger and ledger.planned_end != NOT_RECORDED:
        return ledger.planned_end
    # An older history shows only whether its first look had an end date, and how far its looks went.
    endless, definition = replace(experiment, closes_at=None), stored[days[0]].record.definition
    meaning = ledger.meanings.get(definition) if ledger else None
    had_no_end = (
        meaning.frame == frame_meaning(settings, endless)
        if meaning
        else definition == experiment_digest(settings, project_digest(settings), endless)
    )
    return None if had_no_end or experiment.end_date is None else max(experiment.end_date, days[-1])
