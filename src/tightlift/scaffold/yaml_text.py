"""Adding to a YAML file without changing a character of what it has.

A library that loads and dumps a file would indent and wrap it anew. PyYAML says where each node lies, so text is only
ever inserted, and the result is read back to be sure that it means what it should.
"""

from __future__ import annotations

import copy
import re
import textwrap
from collections.abc import Sequence
from typing import Any

import yaml

from tightlift.errors import TightliftError

NO_WRAPPING = 10**6


def as_yaml(value: Any, is_inline: bool | None = None) -> str:
    return yaml.safe_dump(value, sort_keys=False, allow_unicode=True, default_flow_style=is_inline, width=NO_WRAPPING)


def load(text: str, name: str) -> dict[str, Any]:
    try:
        content = yaml.safe_load(text) or {}
    except yaml.YAMLError as error:
        raise TightliftError(f"{name} is not valid YAML. {error}") from None
    if not isinstance(content, dict):
        raise TightliftError(f"{name} must be a mapping of keys to values.")
    return content


def add(text: str, name: str, path: Sequence[str], value: Any) -> str:
    """Puts the value at a path that has none. A list's items are added to those that are there."""
    expected = holder = _unshared(load(text, name))
    for key in path[:-1]:
        holder[key] = holder.get(key) or {}
        if not isinstance(holder := holder[key], dict):
            raise TightliftError(f"In {name}, {key} must be a mapping of keys to values.")
    if (present := holder.get(path[-1])) is not None:
        if not isinstance(present, list) or not (value := [item for item in value if item not in present]):
            return text
        holder[path[-1]] = present + value
    else:
        holder[path[-1]] = value

    try:
        changed = _inserted(text, path, value)
        if yaml.safe_load(changed) == expected:
            return changed
    except yaml.YAMLError:
        pass
    raise TightliftError(
        f"Cannot add to {name} without changing what it has, so nothing was written. Add this to it yourself, "
        f"and run this again:\n{as_yaml(_nested(path, value))}"
    )


def with_comment(text: str, path: Sequence[str], comment: str) -> str:
    """Puts the comment on lines of its own, above the line that has the path's last key."""
    key, node = None, yaml.compose(text)
    for name in path:
        key, node = [pair for pair in node.value if pair[0].value == name][-1]
    assert key is not None
    start = text.rfind("\n", 0, key.start_mark.index) + 1
    indent = len(text[start:]) - len(text[start:].lstrip(" "))
    changed = _with_lines(text, start, textwrap.indent(f"{comment}\n", " " * indent + "# "))
    # In a mapping that is written inline, that line may begin inside some other value's text.
    return changed if yaml.safe_load(changed) == yaml.safe_load(text) else text


def _unshared(value: Any) -> Any:
    """An alias shares its anchor's value, and a change that reached both must not pass for the right one."""
    if isinstance(value, dict):
        return {key: _unshared(each) for key, each in value.items()}
    return [_unshared(each) for each in value] if isinstance(value, list) else copy.copy(value)


def _nested(path: Sequence[str], value: Any) -> Any:
    return {path[0]: _nested(path[1:], value)} if path else value


def _inserted(text: str, path: Sequence[str], value: Any) -> str:
    key, node, rest = None, yaml.compose(text), list(path)
    while rest and isinstance(node, yaml.MappingNode):
        if not (found := [pair for pair in node.value if pair[0].value == rest[0]]):
            break
        (key, node), rest = found[-1], rest[1:]
    addition = _nested(rest, value)

    if getattr(node, "flow_style", False):
        inline = as_yaml(addition, is_inline=True).strip()[1:-1]
        at = node.value[-1] if node.value else None
        at = (at[1] if isinstance(at, tuple) else at).end_mark.index if at else node.end_mark.index - 1
        return text[:at] + (", " if node.value else "") + inline + text[at:]
    if key is None:
        return _with_lines(text, len(text), ("\n" if text.strip() else "") + _block(addition))
    if isinstance(node, yaml.ScalarNode):
        indent = key.start_mark.column + 2
    elif isinstance(node, yaml.MappingNode):
        indent = node.value[0][0].start_mark.column
    else:
        indent = node.start_mark.column
    return _with_lines(text, _end_of_line(text, _last(node)), textwrap.indent(_block(addition), " " * indent))


def _block(addition: Any) -> str:
    """Only what lies within the addition may go on one line, since its own keys or items join others."""
    text = as_yaml(addition)
    return as_yaml(addition, is_inline=False) if text.startswith(("{", "[")) else text


def _last(node: Any) -> int:
    """Where the node's own text ends. A block's end mark lies beyond the comments that head the next one."""
    while isinstance(node, yaml.CollectionNode) and not node.flow_style:
        node = node.value[-1][1] if isinstance(node, yaml.MappingNode) else node.value[-1]
    return int(node.end_mark.index)


def _end_of_line(text: str, at: int) -> int:
    return text.find("\n", at - 1) + 1 or len(text)


def _with_lines(text: str, at: int, lines: str) -> str:
    if at and text[at - 1] != "\n":
        lines = "\n" + lines
    return text[:at] + (re.sub("\n", "\r\n", lines) if "\r\n" in text else lines) + text[at:]
