"""As much of BigQuery's REST API as dbt-bigquery and Google's client use, in front of ZetaSQL."""

import datetime
import json
import re
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import urlparse

from tests.harness.cloud.bigquery_sql import PROJECT, Datasets
from tests.harness.cloud.zetasql import Refused, Table

API_TYPES = {"INT64": "INTEGER", "FLOAT64": "FLOAT", "BOOL": "BOOLEAN"}
LOADED_AS = {
    "INT64": ("int64_value", int),
    "FLOAT64": ("double_value", float),
    "STRING": ("string_value", str),
    "BOOL": ("bool_value", bool),
    "DATE": ("date_value", lambda text: (datetime.date.fromisoformat(text) - datetime.date(1970, 1, 1)).days),
}


def _schema(table):
    return {"fields": [{"name": name, "type": API_TYPES.get(kind, kind)} for name, kind in table.columns.items()]}


def as_python(cell):
    which = cell.WhichOneof("value")
    if which == "date_value":
        return datetime.date(1970, 1, 1) + datetime.timedelta(cell.date_value)
    return which and getattr(cell, which)


def _as_text(cell):
    value = as_python(cell)
    return value if value is None or isinstance(value, str) else str(value).lower()


class Api:
    """Each method answers the requests that ROUTES sends to it. A missing key becomes a 404."""

    def __init__(self):
        self.datasets, self.jobs, self.results = Datasets(), {}, {}

    def list_datasets(self, _):
        names = self.datasets.tables
        return {"datasets": [{"datasetReference": {"projectId": PROJECT, "datasetId": name}} for name in names]}

    def list_routines(self, _):
        return {}

    def list_tables(self, _, dataset):
        return {"tables": [self.get_table(_, dataset, name) for name in self.datasets.tables[dataset]]}

    def get_table(self, _, dataset, name):
        table = self.datasets.tables[dataset][name]
        return {
            "tableReference": {"projectId": PROJECT, "datasetId": dataset, "tableId": name},
            "type": "VIEW" if table.is_view else "TABLE",
            "schema": _schema(table),
        } | ({"clustering": {"fields": table.clustered_by}} if table.clustered_by else {})

    def delete_table(self, _, dataset, name):
        del self.datasets.tables[dataset][name]
        return {}

    def insert_job(self, body):
        job = json.loads(body) | {"status": {"state": "DONE"}}
        name = job["jobReference"]["jobId"]
        self.jobs[name] = job
        if "load" not in job["configuration"]:
            self.results[name] = self.datasets.run(job["configuration"]["query"].pop("query"))
        return job

    def get_job(self, _, name):
        return self.jobs[name]

    def get_results(self, _, name):
        table = self.results[name]
        rows = [{"f": [{"v": _as_text(cell)} for cell in row.cell]} for row in table.rows]
        done = {"jobReference": self.jobs[name]["jobReference"], "jobComplete": True}
        return done | {"schema": _schema(table), "totalRows": str(len(rows)), "rows": rows}

    def load(self, body, name):
        load = self.jobs[name]["configuration"]["load"]
        if (load["sourceFormat"], load["writeDisposition"]) != ("NEWLINE_DELIMITED_JSON", "WRITE_TRUNCATE"):
            raise Refused("The stand-in loads only JSON lines, in place of a table's rows.")
        table = Table({each["name"]: each["type"] for each in load["schema"]["fields"]})
        for given in map(json.loads, body.splitlines()):
            cells = table.rows.add().cell
            for column, kind in table.columns.items():
                field, convert = LOADED_AS[kind]
                cells.add(**({field: convert(given[column])} if column in given else {}))
        self.datasets.tables[load["destinationTable"]["datasetId"]][load["destinationTable"]["tableId"]] = table
        return self.jobs[name]


ROUTES = {
    r"GET datasets": Api.list_datasets,
    r"GET datasets/\w+/routines": Api.list_routines,
    r"GET datasets/(\w+)/tables": Api.list_tables,
    r"GET datasets/(\w+)/tables/(\w+)": Api.get_table,
    r"DELETE datasets/(\w+)/tables/(\w+)": Api.delete_table,
    r"POST jobs": Api.insert_job,
    r"GET jobs/(.+)": Api.get_job,
    r"GET queries/(.+)": Api.get_results,
    r"PUT uploads/(.+)": Api.load,
}


class Handler(BaseHTTPRequestHandler):
    def _answer(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        request = f"{self.command} {urlparse(self.path).path.partition(f'/projects/{PROJECT}/')[2]}"
        try:
            status, answer = 200, self._route(request, body)
        except Exception as error:  # Google's client would try a dropped connection again for ten minutes.
            status = 404 if isinstance(error, KeyError) and self.command != "POST" else 400
            problem = {"message": f"{type(error).__name__}: {error}", "reason": "invalidQuery"}
            answer = {"error": {"code": status, "message": problem["message"], "errors": [problem]}}
        text = json.dumps(answer).encode()
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(text)))
        if self.path.startswith("/upload/") and status == 200:
            upload = f"projects/{PROJECT}/uploads/{answer['jobReference']['jobId']}"
            self.send_header("Location", f"http://127.0.0.1:{self.server.server_port}/{upload}")
        self.end_headers()
        self.wfile.write(text)

    def _route(self, request, body):
        for pattern, method in ROUTES.items():
            if found := re.fullmatch(pattern, request):
                return method(self.server.api, body, *found.groups())
        raise Refused(f"The stand-in does not answer {request}.")

    do_GET = do_POST = do_PUT = do_DELETE = _answer

    def log_message(self, *_):
        pass


@contextmanager
def bigquery_server():
    """Yields its port and its datasets. It answers one request at a time, as ZetaSQL's one instance must."""
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.api = Api()
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server.server_port, server.api.datasets
        finally:
            server.shutdown()
