"""Runs a Python model's handler as Snowflake would: with a Snowpark session, and with its imports on the path."""

import re
import sys

from snowflake.connector.errors import ProgrammingError
from snowflake.snowpark import Session

PROCEDURE = re.compile(r"AS PROCEDURE \(\)(?P<options>.*?)\$\$(?P<code>.*)\$\$", re.S)
TYPES = {
    "StringType": "text",
    "LongType": "bigint",
    "DoubleType": "double",
    "BooleanType": "boolean",
    "DateType": "date",
}


class GivenRows:
    """Stands in for Snowpark's frame of given rows, whose SQL fakesnow cannot describe."""

    def __init__(self, session, rows, schema):
        self.session, self.rows, self.write = session, rows, self
        self.types = {field.name: TYPES[type(field.datatype).__name__] for field in schema.fields}

    def mode(self, name):
        assert name == "overwrite"
        return self

    def save_as_table(self, name, table_type):
        columns = ", ".join(f"{column} {kind}" for column, kind in self.types.items())
        cursor = self.session.connection.cursor()
        cursor.execute(f"create or replace table {name} ({columns})")
        if self.rows:
            rows = (", ".join(map(_literal, row, self.types.values())) for row in self.rows)
            cursor.execute(f"insert into {name} values {', '.join(f'({row})' for row in rows)}")


def _literal(value, kind):
    if value is None:
        return "null"
    text = str(value).replace("\\", "\\\\").replace("'", "\\'").replace("$", "\\x24")
    return f"cast('{text}' as {kind})"


def call(options, code, port, stage):
    if f"RUNTIME_VERSION = '{sys.version_info.major}." not in options:
        raise ProgrammingError(msg="The procedure names no Python version.", errno=1)
    imports = re.search(r"IMPORTS = \('@stage/(.*?)'\)", options)
    if imports and (staged := str(stage / imports[1])) not in sys.path:
        sys.path.append(staged)
    session = Session.builder.configs(
        dict.fromkeys(("account", "user", "password"), "dummy")
        | {"host": "127.0.0.1", "port": port, "protocol": "http", "database": "warehouse"}
        | {"schema": "public", "platform_detection_timeout_seconds": 0}
    ).create()
    session.telemetry_enabled = False
    session.create_dataframe = lambda rows, schema: GivenRows(session, rows, schema)
    scope = {}
    try:
        exec(code, scope)
        scope["main"](session)
    except Exception as error:
        raise ProgrammingError(msg=f"Python Interpreter Error: {error!r}", errno=100357) from error
