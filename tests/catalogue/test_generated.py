import re

import pytest

from tightlift.catalogue.engines import ENGINES
from tightlift.catalogue.layout import RESULT_COLUMNS
from tightlift.catalogue.methods import METHODS
from tightlift.catalogue.metric_types import METRIC_TYPES
from tools.generate import ROOT, generated
from tools.tables_page import public_models


@pytest.mark.parametrize("path", generated(), ids=lambda path: path.name)
def test_a_generated_file_is_up_to_date(path):
    assert path.read_text(encoding="utf-8") == generated()[path], "Run `make generate`."


def test_the_yaml_chooses_native_python_models_where_the_records_do():
    """YAML cannot call a macro, so it has to repeat this list."""
    text = "".join(path.read_text() for path in (ROOT / "python_models").rglob("*.yml"))
    listed = {frozenset(re.findall(r"\w+", each)) for each in re.findall(r"target.type in \[(.*?)\]", text)}
    assert listed == {frozenset(name for name, engine in ENGINES.items() if engine.runs_python_models)}


def test_the_yaml_turns_the_fits_on_for_every_method_that_has_one():
    text = (ROOT / "python_models/_internal.yml").read_text()
    words = {"prediction": "train", **dict.fromkeys(["trigger_in_both", "trigger_in_treatment"], "tightlift__triggers")}
    needed = {words.get(method.requires, name) for name, method in METHODS.items() if method.fit}
    assert needed <= set(re.findall(r"'(\w+)'", text))


def test_the_yaml_describes_the_result_columns():
    assert [column["name"] for column in public_models(ROOT)[0]["columns"]] == list(RESULT_COLUMNS)


def test_every_macro_that_a_record_names_exists():
    source = "".join(path.read_text() for path in (ROOT / "macros").rglob("*.sql"))
    named = {each.firsts_macro for each in METRIC_TYPES.values()} | {f"{name}__engine_name" for name in ENGINES}
    assert named - {None} <= set(re.findall(r"macro (\w+)\(", source))
