"""Numbers, dates and names as a reader expects to see them."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

MISSING = "–"
LONGEST_NAME = 60
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def percent(fraction: float | None, sign: str = "") -> str:
    """A small lift keeps its digits: on a large site, 0.03% is a finding."""
    if fraction is None:
        return MISSING
    size = abs(100 * fraction)
    style = ".2g" if size < 1 or size >= 1e6 else ".1f" if size < 100 else ",.0f"
    return _signed(f"{size:{style}}%", fraction, sign)


def lift(fraction: float | None) -> str:
    return percent(fraction, "+")


def share(fraction: float | None) -> str:
    return MISSING if fraction is None else f"{whole(100 * fraction)}%"


def amount(value: float | None, sign: str = "") -> str:
    if value is None:
        return MISSING
    return _signed(f"{abs(value):{',.0f' if 999 <= abs(value) < 1e15 else '.4g'}}", value, sign)


def whole(value: float | None) -> str:
    return MISSING if value is None else _signed(f"{abs(value):,.0f}", round(value), "")


def counted(number: float, noun: str) -> str:
    return f"{whole(number)} {noun}{'' if round(number) == 1 else 's'}"


def day(value: date) -> str:
    return f"{value.day} {MONTHS[value.month - 1]} {value.year}"


def short(name: str) -> str:
    """For use in a sentence, which a very long name would bury. Labels give it whole."""
    return name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 1]}…"


def series(items: Sequence[str], most: int = 4) -> str:
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else items[0]


def _signed(digits: str, value: float, plus: str) -> str:
    return ("−" if value < 0 else plus if value > 0 else "") + digits
