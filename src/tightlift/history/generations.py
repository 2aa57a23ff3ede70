"""A look's metrics are stored in generations, so that adding or editing one leaves the others' rows alone.

Generation 0 holds the metrics that the look was first computed with. Each later one is a whole set of moments for the
metrics that were added or edited since.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from tightlift.config.features import Feature, Role
from tightlift.config.settings import Settings
from tightlift.history.ledger import Meaning
from tightlift.history.look import Block
from tightlift.history.records import Record, StoredLook

OUTDATED = "{} (as it was)"
OF_A_METRIC = (Role.VALUE, Role.PRE, Role.QUANTILE)


@dataclass(frozen=True)
class Holdings:
    """Where a stored look has today's metrics. The defaults say that generation 0 has them all, by today's names."""

    later: Mapping[str, int] = field(default_factory=dict)  # This gives the generation of those that are not in 0.
    renames: Mapping[int, Mapping[str, str]] = field(default_factory=dict)  # These are by generation and stored name.
    lacking: tuple[str, ...] = ()
    has_earlier_covariates: bool = False


def holdings(
    settings: Settings,
    needed: Iterable[str],
    look: StoredLook,
    today: Meaning,
    meanings: Mapping[str, Meaning],
    digests: Mapping[str, str],
) -> Holdings:
    """`digests` are those of today's metrics, by which a look whose meaning was never noted can still be matched."""
    found: dict[str, int] = {}
    renames: dict[int, dict[str, str]] = {}
    for generation, record in look.records.items():
        names = _names_today(record, today, meanings.get(record.definition), digests)
        stored = {*record.metrics, *(meanings[record.definition].metrics if record.definition in meanings else ())}
        own = {name: names.get(name, OUTDATED.format(name)) for name in sorted(stored) if names.get(name) != name}
        renames |= {generation: own} if own else {}
        for name in (names[each] for each in record.metrics if each in names):
            if record.definition not in meanings or set(settings.metrics[name].made_of) <= set(names.values()):
                found.setdefault(name, generation)
    first = meanings.get(look.record.definition, today)
    return Holdings(
        {name: found[name] for name in needed if found.get(name)},
        renames,
        tuple(name for name in needed if name not in found),
        settings.needs_regression and _covariates(first) != _covariates(today),
    )


def _covariates(meaning: Meaning) -> set[str]:
    return {own for name, own in meaning.metrics.items() if name not in meaning.companions}


def _names_today(record: Record, today: Meaning, then: Meaning | None, digests: Mapping[str, str]) -> dict[str, str]:
    """Today's name for each stored metric that still exists. No two get the same one."""
    if then is None:
        return {name: name for name, stored in record.metrics.items() if digests.get(name) == stored}
    names = {name: name for name, meaning in then.metrics.items() if today.metrics.get(name) == meaning}
    free = {meaning: name for name, meaning in today.metrics.items() if name not in names}
    for name, meaning in then.metrics.items():
        if name not in names and meaning in free:
            names[name] = free.pop(meaning)
    return names


def renamed(blocks: Iterable[Block], names: Mapping[str, str]) -> Iterator[Block]:
    """The blocks of one generation, with their metrics under today's names."""
    spelled = {json.dumps(old)[1:-1]: json.dumps(new)[1:-1] for old, new in names.items()}
    in_fit = re.compile(rf'(?<=value:)({"|".join(map(re.escape, spelled))})(?=")')
    features = {Feature(role, old).key: Feature(role, new).key for old, new in names.items() for role in OF_A_METRIC}
    for block in blocks:
        population, fit = block.population, block.detail
        if "not null:" in population:
            rules = (_renamed_rule(rule, names) for rule in re.split(r" and (?=closed:|not null:)", population))
            population = " and ".join(sorted(rules, key=str.lower))
        # A fit is stored under its metric's name, and any other statistic under its features' keys.
        today = features if fit is None else names
        yield block._replace(
            population=population,
            detail=fit and in_fit.sub(lambda found: spelled[found[0]], fit),
            feature=[today.get(each, each) for each in block.feature],
            other_feature=[today.get(each, each) for each in block.other_feature],
        )


def _renamed_rule(rule: str, names: Mapping[str, str]) -> str:
    kind, _, name = rule.partition(":")
    return f"{kind}:{names.get(name, name)}" if kind == "not null" else rule
