"""A request's formulas as SQL fragments, with all that differs between problems left as parameters."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from tightlift.fitting.expressions import OPERATIONS, Expression, in_order
from tightlift.fitting.requests import ONCE, Products


@dataclass(frozen=True)
class Shape:
    """Requests of one shape differ only in their parameters, and are answered by one scan."""

    columns: tuple[str, ...]  # that are read, and so must not be NULL
    layers: tuple[tuple[str, ...], ...]  # named sub-expressions; a layer uses only those before it
    left: tuple[str, ...]
    right: tuple[str, ...]
    symmetric: bool
    by_cluster: bool


# The name of the term that is not totalled by cluster.
ONCE_SQL = "1"


def render(request: Products, number: Callable[[float], str]) -> tuple[Shape, list[float | str]]:
    """The request's shape, and the values of its parameters p0, p1 and so on."""
    terms = dict.fromkeys([*request.left, *request.right])
    nodes = in_order(list(terms))
    uses = Counter(operand for node in nodes for operand in node.operands)
    columns = set(request.units.required_columns)
    parameters: list[float | str] = []
    layers: list[list[str]] = []
    sql: dict[Expression, str] = {}
    depth: dict[Expression, int] = {}  # how many layers the node's SQL needs below it

    for position, node in enumerate(nodes):
        depth[node] = max((depth[operand] for operand in node.operands), default=0)
        if node.kind == "column":
            sql[node] = node.value
            columns.add(node.value)
        elif node.kind == "parameter":
            sql[node] = f"p{len(parameters)}"
            parameters.append(node.value)
        elif node.kind == "literal":
            sql[node] = f"({number(node.value)})"
        elif node.kind == "integer":
            sql[node] = ONCE_SQL if node is ONCE else f"({node.value})"
        else:
            sql[node] = OPERATIONS[node.kind].sql(*(sql[operand] for operand in node.operands))
            if uses[node] > 1 or node in terms:
                if depth[node] == len(layers):
                    layers.append([])
                layers[depth[node]].append(f"{sql[node]} as e{position}")
                sql[node] = f"e{position}"
                depth[node] += 1

    shape = Shape(
        tuple(sorted(columns)),
        tuple(map(tuple, layers)),
        tuple(sql[term] for term in request.left),
        tuple(sql[term] for term in request.right),
        request.symmetric,
        request.by_cluster,
    )
    return shape, parameters
