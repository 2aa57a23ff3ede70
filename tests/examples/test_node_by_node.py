"""Airflow's Cosmos runs each node in a dbt invocation of its own, so no model may lean on another's."""

from graphlib import TopologicalSorter

from tests.harness.comparing import assert_same_tables
from tests.harness.engines import DuckDB
from tests.harness.project import KEYS


def public_tables(engine):
    return {
        name: engine.read(f"select * from tightlift__{name}").sort_values(key, ignore_index=True)
        for name, key in KEYS.items()
    }


def test_an_invocation_for_each_node_gives_the_same_tables(built, tmp_path):
    engine = DuckDB(tmp_path)
    manifest = built.dbt("parse", engine=engine)
    nodes = {key: node for key, node in manifest.nodes.items() if node.resource_type in ("model", "seed")}
    order = TopologicalSorter({key: node.depends_on_nodes for key, node in nodes.items()}).static_order()
    for node in map(nodes.get, order):
        command = "seed" if node.resource_type == "seed" else "run"
        ran = built.dbt(command, "--select", node.name, "--no-write-json", manifest=manifest, engine=engine)
        assert [each.node.name for each in ran] == [node.name]

    tables = public_tables(engine)
    assert len(tables["results"]) > 0
    assert_same_tables(tables, public_tables(built.engine))
