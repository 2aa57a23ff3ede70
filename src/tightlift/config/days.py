"""Dates travel as days since 1970, as they do in SQL."""

from datetime import date, timedelta

EPOCH = date(1970, 1, 1)


def day_number(day: date) -> int:
    return (day - EPOCH).days


def as_date(number: int) -> date:
    return EPOCH + timedelta(days=number)


def day_text(number: int) -> str:
    return as_date(number).isoformat()
