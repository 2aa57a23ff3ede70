"""A CSV that is safe to open in a spreadsheet."""

from __future__ import annotations

import pandas as pd

STARTS_A_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def as_csv(frame: pd.DataFrame) -> str:
    """Excel reads a file with no byte-order mark in the local code page, so text beyond ASCII gets one."""
    text = frame.astype(object).map(_as_text).to_csv(index=False, lineterminator="\n")
    return text if text.isascii() else "\ufeff" + text


def _as_text(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(STARTS_A_FORMULA) else cell
