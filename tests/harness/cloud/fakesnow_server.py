"""fakesnow's server, with its gaps filled. It runs in an environment of its own, which has no dbt.

Usage: python -m tests.harness.cloud.fakesnow_server SOCKET LOG
"""

import json
import re
import socket
import sys
from importlib import import_module
from pathlib import Path

from tests.harness.cloud.loopback import keep_to_loopback

keep_to_loopback()

import uvicorn  # noqa: E402
from fakesnow import cursor  # noqa: E402
from snowflake.connector.errors import ProgrammingError  # noqa: E402
from sqlglot import exp  # noqa: E402

server = import_module("fakesnow.server")  # A plain import would give the function of that name.
LISTENER, LOG = socket.socket(fileno=int(sys.argv[1])), Path(sys.argv[2])
PROCEDURE = re.compile(r"AS PROCEDURE \(\)(?P<options>.*?)\$\$(?P<code>.*)\$\$", re.S)
CALLED = "select 'OK'"  # fakesnow is given this in place of a procedure, which it cannot parse.


def _fill_gaps(node):
    if isinstance(node, exp.ToNumber) and node.args.get("format") and set(node.args["format"].name) == {"X"}:
        return exp.cast(exp.DPipe(this=exp.Literal.string("0x"), expression=node.this), "bigint")
    if isinstance(node, exp.Anonymous) and node.name.lower() == "hash":
        # DuckDB's hash is unsigned, and Snowflake's is signed.
        return exp.cast(exp.BitwiseRightShift(this=node.copy(), expression=exp.Literal.number(1)), "bigint")
    return node


def _call(options, code):
    """Runs a Python model's handler as Snowflake would: with a Snowpark session, and with its imports on the path."""
    from snowflake.snowpark import Session

    if f"RUNTIME_VERSION = '{sys.version_info.major}." not in options:
        raise ProgrammingError(msg="The procedure names no Python version.", errno=1)
    imports = re.search(r"IMPORTS = \('@stage/(.*?)'\)", options)
    if imports and (staged := str(LOG.with_name(imports[1]))) not in sys.path:
        sys.path.append(staged)
    session = Session.builder.configs(
        dict.fromkeys(("account", "user", "password"), "dummy")
        | {"host": "127.0.0.1", "port": LISTENER.getsockname()[1], "protocol": "http", "database": "warehouse"}
        | {"schema": "public", "platform_detection_timeout_seconds": 0}
    ).create()
    session.telemetry_enabled = False
    scope = {}
    try:
        exec(code, scope)
        scope["main"](session)
    except Exception as error:
        raise ProgrammingError(msg=f"Python Interpreter Error: {error!r}", errno=100357) from error


def _execute(self, command, *arguments, **options):
    with LOG.open("a") as log:
        print(json.dumps(command), file=log)
    if procedure := PROCEDURE.search(command):
        _call(**procedure.groupdict())
        command = CALLED
    return usual_execute(self, command, *arguments, **options)


usual_execute, usual_transform = cursor.FakeSnowflakeCursor.execute, cursor.FakeSnowflakeCursor._transform
usual_parse = server.parse_one
server.parse_one = lambda sql: usual_parse(CALLED if PROCEDURE.search(sql) else sql)
cursor.FakeSnowflakeCursor.execute = _execute
cursor.FakeSnowflakeCursor._transform = lambda self, tree, params: usual_transform(
    self, tree.transform(_fill_gaps), params
)
server.shared_fs.duck_conn.execute("set global autoinstall_known_extensions = false; set global threads = 1")
uvicorn.Server(uvicorn.Config(server.app, log_level="warning")).run([LISTENER])
