"""These tests need the environments that `make test-dbt-versions` installs, so nothing else runs them."""

import os

collect_ignore_glob = [] if "TIGHTLIFT_DBT_VERSIONS" in os.environ else ["*"]
