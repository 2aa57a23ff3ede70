"""Matching a label that someone typed to those that were logged."""

import re
from collections.abc import Callable, Collection, Hashable

# YAML and dbt's seed reader turn some of these words into booleans, and the spelling is lost.
TRUTH = {"true": 1, "yes": 1, "on": 1, "false": 0, "no": 0, "off": 0}
CONTROL = re.compile(
    r"(.*[\W_])?(control|ctrl|baseline|holdout)([\W_].*)?|original|default|old|off|false|0|a|none|no([\W_].*)?"
)
TOTAL = re.compile(
    r"(.+ )?(sub-?)?totals?|totals? .+|sum|average|mean"
    r"|gesamt(ergebnis|summe)?|summe|totaa?le?|итого|合计|合計|总计|総計"
)


def _as_number(label: str) -> Hashable:
    try:
        return float(TRUTH.get(label.casefold(), label))
    except ValueError:
        return label


def match_label(typed: str, logged: Collection[str]) -> str | None:
    """The one logged label that is the same: exactly, or but for letter case, or as a number or truth value."""
    readings: list[Callable[[str], Hashable]] = [str, str.casefold, _as_number]
    for read in readings:
        if found := [label for label in logged if read(label) == read(typed.strip())]:
            return found[0] if len(found) == 1 else None
    return None


def likely_control(arms: Collection[str]) -> str | None:
    """The one arm that is named as controls usually are. It is only ever offered, for the user to confirm."""
    found = {label.casefold(): label for label in sorted(arms) if CONTROL.fullmatch(label.casefold())}
    return found.get("control") or (next(iter(found.values())) if len(found) == 1 else None)


def reads_as_total(label: str) -> bool:
    """Whether this is what a spreadsheet calls a row that sums up the others."""
    return TOTAL.fullmatch(label.casefold().strip(" :")) is not None


def listing(labels: Collection[str], most: int = 12) -> str:
    shown = ", ".join(f"'{label}'" for label in sorted(labels)[:most])
    return (shown or "none") + (f" and {len(labels) - most} more" if len(labels) > most else "")


def respellings(logged: Collection[str]) -> dict[str, str]:
    """Labels that differ only in letter case are one arm. It takes the spelling nearest to lower case."""
    chosen = {label.casefold(): label for label in sorted(logged)}
    return {label: chosen[label.casefold()] for label in sorted(logged) if chosen[label.casefold()] != label}
