"""ZetaSQL, Google's own analyzer and reference evaluator of BigQuery's language, from its WebAssembly build."""

from dataclasses import dataclass, field
from importlib.resources import files
from unittest.mock import patch

import wasmtime
from zetasql import types
from zetasql.core import wasm_client
from zetasql.core.exceptions import ServerError
from zetasql.wasi._pb2.zetasql.local_service import local_service_pb2 as service

KINDS = {
    "INT64": types.TypeKind.TYPE_INT64,
    "FLOAT64": types.TypeKind.TYPE_DOUBLE,
    "STRING": types.TypeKind.TYPE_STRING,
    "BOOL": types.TypeKind.TYPE_BOOL,
    "DATE": types.TypeKind.TYPE_DATE,
    "DATETIME": types.TypeKind.TYPE_DATETIME,
    "TIMESTAMP": types.TypeKind.TYPE_TIMESTAMP,
}
TYPE_NAMES = {int(kind): name for name, kind in KINDS.items()}
# A Google Cloud project may have any default zone. This one is far enough from UTC to move a day.
DEFAULT_ZONE = "America/Los_Angeles"
WINCH = 2


class Refused(Exception):
    pass


@dataclass
class Table:
    columns: dict[str, str]  # each one's type, by its name
    content: service.TableContent = field(default_factory=service.TableContent)
    is_view: bool = False
    clustered_by: tuple[str, ...] = ()

    @property
    def rows(self):
        return self.content.table_data.row


def _quick_to_compile():
    """The optimising compiler takes minutes over ZetaSQL, and the baseline one, Winch, takes seconds."""
    config = wasmtime.Config()
    wasmtime._ffi.wasmtime_config_strategy_set(config.ptr(), WINCH)
    config.wasm_threads = True
    return config


class _Client(wasm_client.WasmClient):
    """The package's own copies a byte at a time."""

    def write_bytes(self, ptr, data):
        self.memory.write(self.store, data, ptr)

    def read_bytes(self, ptr, size):
        return bytes(self.memory.read(self.store, ptr, ptr + size))


class ZetaSql:
    def __init__(self):
        with patch.object(wasm_client, "Config", _quick_to_compile):
            self.client = _Client(str(files("zetasql.wasi") / "zetasql.wasm"))
        language = types.LanguageOptions.maximum_features()
        language.product_mode = types.ProductMode.PRODUCT_EXTERNAL
        language.supported_statement_kinds = []  # An empty list allows them all.
        self.language = language.to_proto()

    def _call(self, method, request, response, tables):
        request.options.language_options.CopyFrom(self.language)
        request.options.default_timezone = DEFAULT_ZONE
        catalog = request.simple_catalog
        catalog.builtin_function_options.language_options.CopyFrom(self.language)
        for alias in ("bigint", "integer"):  # BigQuery has these names for INT64, and ZetaSQL does not.
            catalog.named_type.add(name=alias).type.type_kind = KINDS["INT64"]
        for name, table in tables.items():
            declared = catalog.table.add(name=name)
            for column, kind in table.columns.items():
                declared.column.add(name=column, is_writable_column=True).type.type_kind = KINDS[kind]
        try:
            return self.client.call_grpc_func(f"ZetaSqlLocalService_{method}", request, response)
        except ServerError as error:
            raise Refused(str(error)) from None

    def analyze(self, sql, tables):
        return self._call("Analyze", service.AnalyzeRequest(sql_statement=sql), service.AnalyzeResponse, tables)

    def evaluate(self, sql, tables):
        request = service.EvaluateQueryRequest(sql=sql)
        for name, table in tables.items():
            request.table_content[name].table_data.row.extend(table.rows)
        response = self._call("EvaluateQuery", request, service.EvaluateQueryResponse, tables)
        columns = {
            f"f{place}_" if not each.name or each.name.startswith("$") else each.name: TYPE_NAMES[each.type.type_kind]
            for place, each in enumerate(response.prepared.columns)
        }
        if len(columns) < len(response.prepared.columns):
            raise Refused("Duplicate column names in the result are not supported.")
        return Table(columns, response.content)
