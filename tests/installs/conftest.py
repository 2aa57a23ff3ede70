"""These tests install packages, or need the environments that `make test-installs` makes, so nothing else runs them."""

import os

collect_ignore_glob = [] if "TIGHTLIFT_ENVIRONMENTS" in os.environ else ["*"]
