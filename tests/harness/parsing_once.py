"""Half of a small build is dbt parsing Jinja that the last build parsed too, so the tests do that once for each text.

Only work that depends on the text alone is remembered. Every template is still rendered anew, with its project's vars.
"""

import gc

from dbt_common.clients.jinja import MacroFuzzEnvironment
from dbt_common.tests import enable_test_caching

_compiled = {}
_usual_compile = MacroFuzzEnvironment.compile


def _compile_once(environment, source, *arguments, **options):
    if arguments or options or not isinstance(source, str):
        return _usual_compile(environment, source, *arguments, **options)
    key = (type(environment), source)
    if key not in _compiled:
        _compiled[key] = _usual_compile(environment, source)
    return _compiled[key]


def parse_each_text_once():
    enable_test_caching()
    MacroFuzzEnvironment.compile = _compile_once
    # dbt makes thousands of objects for each model, and by default Python would search them all for cycles very often.
    gc.set_threshold(50_000, 20, 20)
