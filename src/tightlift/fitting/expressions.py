"""Formulas over a unit's row, written once and then evaluated by numpy or rendered as SQL."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

# Powers of e up to this can be multiplied several times over without Postgres's over- or underflow error.
LARGEST_EXPONENT = 50


@dataclass(frozen=True, eq=False, slots=True)
class Expression:
    """In arithmetic an int becomes part of the SQL, and a float a parameter that differs by problem."""

    kind: str
    operands: tuple[Expression, ...] = ()
    value: Any = None

    def __add__(self, other: Operand) -> Expression:
        return _apply("sum", self, other)

    def __radd__(self, other: Operand) -> Expression:
        return _apply("sum", other, self)

    def __sub__(self, other: Operand) -> Expression:
        return _apply("difference", self, other)

    def __rsub__(self, other: Operand) -> Expression:
        return _apply("difference", other, self)

    def __mul__(self, other: Operand) -> Expression:
        if self is ONE or other is ONE:
            return _expression(other) if self is ONE else self
        return _apply("product", self, other)

    def __truediv__(self, other: Operand) -> Expression:
        """One side must be a double: some engines divide integers to an integer."""
        return _apply("quotient", self, other)

    def __neg__(self) -> Expression:
        return 0 - self


Operand = Expression | float

ZERO = Expression("integer", value=0)
ONE = Expression("integer", value=1)


@dataclass(frozen=True)
class Operation:
    sql: Callable[..., str]
    numpy: Callable[..., Any]


OPERATIONS = {
    "sum": Operation(lambda *terms: f"({' + '.join(terms)})", lambda *terms: reduce(operator.add, terms)),
    "difference": Operation("({} - {})".format, operator.sub),
    "product": Operation("({} * {})".format, operator.mul),
    "quotient": Operation("({} / {})".format, operator.truediv),
    "exp": Operation("exp({})".format, np.exp),
    "ln": Operation("ln({})".format, np.log),
    "greatest": Operation("greatest({}, {})".format, np.maximum),
    "clamp": Operation("least(greatest({}, {}), {})".format, np.clip),
    "remainder": Operation("mod({}, {})".format, np.mod),
    "if_at_most": Operation(
        "case when {} <= {} then {} else {} end".format,
        lambda value, limit, then, otherwise: np.where(value <= limit, then, otherwise),
    ),
    "digit": Operation(
        "(ascii(substr({}, cast({} as integer) + 1, 1)) - 48)".format,
        lambda digits, position: (np.frombuffer(digits.encode(), np.uint8) - 48.0)[position.astype(int)],
    ),
}


def _expression(operand: Operand) -> Expression:
    if isinstance(operand, Expression):
        return operand
    if isinstance(operand, int):
        return Expression("integer", value=operand)
    return Expression("parameter", value=float(operand))


def _apply(kind: str, *operands: Operand) -> Expression:
    return Expression(kind, tuple(map(_expression, operands)))


def column(name: str) -> Expression:
    return Expression("column", value=name)


def literal(value: float) -> Expression:
    """A double written into the SQL, for formulas with too many numbers to pass as parameters."""
    return Expression("literal", value=float(value))


def total(terms: Iterable[Operand]) -> Expression:
    return _apply("sum", *terms)


def linear(coefficients: Iterable[float], terms: Iterable[Expression]) -> Expression:
    return total(term * float(each) for each, term in zip(coefficients, terms, strict=True))


def clamp(value: Operand, lowest: Operand, highest: Operand) -> Expression:
    return _apply("clamp", value, lowest, highest)


def exp(value: Expression) -> Expression:
    return _apply("exp", clamp(value, -LARGEST_EXPONENT, LARGEST_EXPONENT))


def ln(value: Expression) -> Expression:
    return _apply("ln", value)


def greatest(first: Operand, second: Operand) -> Expression:
    return _apply("greatest", first, second)


def remainder(value: Expression, divisor: int) -> Expression:
    return _apply("remainder", value, divisor)


def if_at_most(value: Operand, limit: Operand, then: Operand, otherwise: Operand) -> Expression:
    return _apply("if_at_most", value, limit, then, otherwise)


def look_up(digits: Iterable[int], position: Expression) -> Expression:
    """`digits[position]`. The table travels as one text parameter."""
    return _apply("digit", Expression("parameter", value="".join(chr(48 + each) for each in digits)), position)


def in_order(expressions: Sequence[Expression]) -> list[Expression]:
    """Every distinct node, each after its operands."""
    seen: dict[Expression, None] = {}

    def visit(node: Expression) -> None:
        if node not in seen:
            for operand in node.operands:
                visit(operand)
            seen[node] = None

    for expression in expressions:
        visit(expression)
    return list(seen)


def evaluate(nodes: Sequence[Expression], columns: Mapping[str, Any]) -> dict[Expression, Any]:
    """The value of each of the nodes, which must be `in_order`."""
    values: dict[Expression, Any] = {}
    for node in nodes:
        if node.operands:
            values[node] = OPERATIONS[node.kind].numpy(*[values[each] for each in node.operands])
        elif node.kind == "column":
            values[node] = columns[node.value]
        else:
            values[node] = float(node.value) if node.kind == "integer" else node.value
    return values
