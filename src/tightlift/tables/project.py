"""Only the dbt half of the first release imports this, and it must be told that it is out of step."""

from tightlift.errors import TightliftError
from tightlift.revision import MEND_HALVES

raise TightliftError(f"tightlift's dbt package is older than its pip package. {MEND_HALVES}")
