import pytest
import yaml

from tightlift.errors import TightliftError
from tightlift.scaffold.yaml_text import add

LABEL = "{{ x }}: 'no' # \"é\"\n"


@pytest.mark.parametrize(
    "text",
    [
        "",
        "# only a comment",
        "name: a  # no final newline",
        "vars:\nname: a\n",
        "vars:  # none yet\n\nname: a\n",
        "vars: {}\n",
        "vars: {a: 1,}  # flow\n",
        "{name: a, vars: {b: [1, 2]}}",
        "vars:\n     a: 1  # five spaces\n\n# The next part\nname: a\n",
        "vars:\r\n  a:\r\n  - 1\r\nname: a\r\n",
        "\ufeff---\nvars:\n  é: |\n    two\n    lines\nname: a\n",
        "vars:\n  a:\n",
    ],
)
def test_text_is_only_inserted(text):
    changed = add(text, "a.yml", ["vars", "ours"], {"label": LABEL, "control": "no"})
    before = yaml.safe_load(text) or {}
    ours = {"ours": {"label": LABEL, "control": "no"}}
    assert yaml.safe_load(changed) == before | {"vars": (before.get("vars") or {}) | ours}
    assert any(changed.startswith(text[:at]) and changed.endswith(text[at:]) for at in range(len(text) + 1))


@pytest.mark.parametrize("text", ["list: [a]", "list:\n- a  # one\nb: 1\n", "list:\n    -   a\n"])
def test_a_list_gains_what_it_lacks(text):
    assert yaml.safe_load(add(text, "a.yml", ["list"], ["a", {"local": "b"}]))["list"] == ["a", {"local": "b"}]


def test_a_value_is_never_replaced():
    assert add("a: {b: 1}", "a.yml", ["a", "b"], 2) == "a: {b: 1}"


def test_a_change_that_would_reach_further_is_refused():
    with pytest.raises(TightliftError, match="Add this to it yourself"):
        add("seeds: &both\n  a: 1\nmodels: *both\n", "a.yml", ["models", "b"], 2)
