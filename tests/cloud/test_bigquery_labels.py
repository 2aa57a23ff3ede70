"""With `labels_from_meta`, BigQuery is given every model's meta as labels, and refuses a table with a bad one."""

import re

from tests.cloud import shop


def test_every_models_meta_would_make_valid_labels(new_project):
    project = new_project(shop.SETTINGS)
    project.declare("plans", *shop.by_the_morning_after(shop.NIGHTS[0]))
    nodes = project.dbt("parse").nodes
    texts = [str(text) for node in nodes.values() for entry in node.config.meta.items() for text in entry]
    assert texts
    assert [text[:70] for text in texts if not re.fullmatch("[a-z0-9_-]{1,63}", text)] == []
