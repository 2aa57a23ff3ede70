"""A/A tests: the control arm is split at random many times, so that every true effect is zero."""

from tightlift.audit.aa_tests import run_aa_tests
from tightlift.audit.summaries import Audit, ImbalanceQuantile

__all__ = ["Audit", "ImbalanceQuantile", "run_aa_tests"]
