"""From rows to the finished page. It touches no database and reads no clock."""

from __future__ import annotations

from jinja2 import Environment, PackageLoader, StrictUndefined

from tightlift import __version__
from tightlift.report import charts, formats, glossary, wording
from tightlift.report.experiments import audience_plans, grouped, split_by
from tightlift.report.reading import Tables


def render(tables: Tables) -> str:
    environment = Environment(
        loader=PackageLoader("tightlift.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(charts=charts, formats=formats, glossary=glossary, wording=wording, split_by=split_by)
    dated = [row["as_of"] for row in tables.summary if row["status"] in ("running", "ended")]
    return environment.get_template("page.html").render(
        groups=grouped(tables),
        experiment_count=len(tables.summary),
        audience_plans=audience_plans(tables),
        latest_look=max(dated, default=None),
        version=__version__,
    )
