"""Models fitted by aggregate queries. `fit_all` runs any mix of jobs and gives each one's JSON text."""

from tightlift.fitting.driver import Job, fit_all
from tightlift.fitting.in_memory import InMemory
from tightlift.fitting.in_warehouse import InWarehouse, Warehouse
from tightlift.fitting.trained import TrainedJob, trained_sample
from tightlift.fitting.tweedie import TweedieJob, tweedie_sample
from tightlift.fitting.units import Column, Units

__all__ = [
    "Column",
    "InMemory",
    "InWarehouse",
    "Job",
    "TrainedJob",
    "TweedieJob",
    "Units",
    "Warehouse",
    "fit_all",
    "trained_sample",
    "tweedie_sample",
]
