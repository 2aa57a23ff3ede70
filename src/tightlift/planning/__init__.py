"""How small a lift an experiment can find, how many units a target needs, and when they will come."""

from tightlift.planning.arrivals import Arrivals
from tightlift.planning.power import POWER, detectable_lift, units_needed

__all__ = ["POWER", "Arrivals", "detectable_lift", "units_needed"]
