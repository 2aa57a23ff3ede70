import json

import pytest
import yaml

from tests.harness.engines import ROOT
from tightlift import __version__
from tightlift.config.settings import Settings
from tightlift.errors import TightliftError


def test_the_two_halves_carry_one_version():
    assert yaml.safe_load((ROOT / "dbt_project.yml").read_text())["version"] == __version__
    assert f"'version': '{__version__}'" in (ROOT / "macros/config/settings.sql").read_text()


def test_halves_of_different_versions_say_how_to_mend_it():
    with pytest.raises(TightliftError, match=r"dbt package is version 9\.9\.9.*`dbt deps` and `pip install`"):
        Settings.from_json(json.dumps({"version": "9.9.9"}))
