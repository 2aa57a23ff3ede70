"""Numbers, dates and names as a reader expects to see them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from datetime import date

MISSING = "–"
LONGEST_NAME = 60
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")

# Any other currency is given by its code, since a sign such as $ or kr would not say which is meant.
CURRENCY_SIGNS = {"usd": "$", "eur": "€", "gbp": "£", "jpy": "¥", "inr": "₹", "krw": "₩"}


def percent(fraction: float | None, sign: str = "") -> str:
    """A small lift keeps its digits: on a large site, 0.03% is a finding."""
    if fraction is None:
        return MISSING
    size = abs(100 * fraction)
    style = ".2g" if size < 1 or size >= 1e6 else ".1f" if size < 100 else ",.0f"
    return _signed(f"{size:{style}}%", fraction, sign)


def lift(fraction: float | None) -> str:
    """Equal means that were summed in another order differ in their last digits, which is no lift."""
    return percent(0 if fraction and abs(fraction) < 1e-13 else fraction, "+")


def share(fraction: float | None) -> str:
    return MISSING if fraction is None else f"{whole(100 * fraction)}%"


def chance(probability: float) -> str:
    """Rounding must not make anything sound certain."""
    return "over 99%" if probability > 0.99 else "under 1%" if probability < 0.01 else share(probability)


def level(value: float, style: str | None) -> str:
    """A metric's value, in the style that its `format` names."""
    return _signed(_digits(abs(value), style, "%", 4), value, "")


def difference(value: float, style: str | None, sign: str = "+") -> str:
    """Two percentages differ by points, which keeps a difference from being read as a lift."""
    return _signed(_digits(abs(value), style, "\N{NO-BREAK SPACE}pts", 2 if abs(value) < 1 else 3), value, sign)


def whole(value: float | None) -> str:
    return MISSING if value is None else _signed(f"{abs(value):,.0f}", round(value), "")


def counted(number: float, noun: str) -> str:
    return f"{whole(number)} {noun}{'' if round(number) == 1 else 's'}"


def day(value: date) -> str:
    return f"{day_and_month(value)} {value.year}"


def day_and_month(value: date) -> str:
    return f"{value.day} {MONTHS[value.month - 1]}"


def quoted(name: str) -> str:
    return f"“{short(name)}”"


def short(name: str) -> str:
    """For use in a sentence, which a very long name would bury. Labels give it whole."""
    return name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 1]}…"


def series(items: Sequence[str], most: int = 4) -> str:
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else items[0]


def _digits(size: float, style: str | None, percent_unit: str, significant: int) -> str:
    if style in (None, "number"):
        return f"{size:{',.0f' if 999 <= size < 1e15 else f'.{significant}g'}}"
    if style == "percent":
        return _two_decimals(100 * size) + percent_unit
    return CURRENCY_SIGNS.get(str(style), f"{str(style).upper()}\N{NO-BREAK SPACE}") + _two_decimals(size)


def _two_decimals(size: float) -> str:
    """A mean can be a fraction of a cent, and then it keeps two digits that matter."""
    if size >= 1e15 or 0 < size < 1e-9:
        return f"{size:.2g}"
    if 0 < size < 0.1:
        return f"{size:.{1 - math.floor(math.log10(size))}f}"
    return f"{size:,.0f}" if size >= 999.995 else f"{size:.2f}"


def _signed(digits: str, value: float, plus: str) -> str:
    return ("−" if value < 0 else plus if value > 0 else "") + digits
