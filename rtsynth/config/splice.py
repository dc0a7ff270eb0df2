"""Set one value in YAML text and leave every other character alone, which loading and dumping would not."""

from __future__ import annotations

import re
from typing import Any

import yaml

from rtsynth.files.yaml_document import NO_BREAK_SPACE, Keys, plain_key

Node = Any  # the stubs leave a node's marks and value untyped

INDENT = "  "
_LINE_END = re.compile(r"(?=\r|\n)|\Z")
_UNDECODED = re.compile("[\udc80-\udcff]")  # a legacy code page's bytes, which the parser would refuse


def find(text: str, keys: Keys) -> list[tuple[Node, Node]]:
    """The key and value nodes from the root along `keys`, as far as they exist."""
    readable = _UNDECODED.sub("x", text).replace(NO_BREAK_SPACE, " ")
    path = [(None, yaml.compose(readable, yaml.BaseLoader))]  # libyaml's marks skip a byte-order mark
    for name in keys:
        entry = _entries(path[-1][1]).get(name)
        if entry is None:
            break
        path.append(entry)
    return path


def _entries(node: Node) -> dict[str | int, tuple[Node, Node]]:
    if isinstance(node, yaml.SequenceNode):
        return {index: (None, item) for index, item in enumerate(node.value)}
    return (
        {plain_key(key.value): (key, value) for key, value in node.value} if isinstance(node, yaml.MappingNode) else {}
    )


def with_value(text: str, keys: Keys, value: str) -> str:
    """`text`, which holds a mapping, with `value` at `keys`. Sections are added as needed."""
    path = find(text, keys)
    (key, node), missing = path[-1], keys[len(path) - 1 :]
    start, end = node.start_mark.index, node.end_mark.index
    in_brackets = any(getattr(outer, "flow_style", False) for _, outer in path)
    if isinstance(node, yaml.MappingNode) and missing:
        if in_brackets:
            return _with_last(text, node, _inline(missing, value)[1:-1])
        return _with_lines(text, _last_index(node), " " * node.value[0][0].start_mark.column, missing, value)
    if key and not (missing or in_brackets or isinstance(node, yaml.ScalarNode)):  # its lines give way to one value
        return f"{text[: key.end_mark.index]}: {value}{text[_last_index(node) + 1 :]}"
    if missing and not in_brackets:  # a blank section
        return _with_lines(text[:start] + text[end:], start, " " * key.start_mark.column + INDENT, missing, value)
    return text[:start] + " " * (start == end) + _inline(missing, value) + text[end:]


def with_item(text: str, key: str, value: str) -> str:
    """`text` with `value` at the end of the list under this key of the root. The list is added if need be."""
    (_, root), *found = find(text, (key,))
    node = found[0][1] if found else None
    if isinstance(node, yaml.SequenceNode) and node.flow_style:
        return _with_last(text, node, value)
    if isinstance(node, yaml.SequenceNode):
        return _with_line(text, _last_index(node), f"{' ' * node.start_mark.column}- {value}")
    if root.flow_style:
        return with_value(text, (key,), f"[{value}]")
    indent = " " * root.value[0][0].start_mark.column
    if node is None:
        return _with_line(text, _last_index(root), f"{indent}{key}:{_newline(text)}{indent}{INDENT}- {value}")
    start, end = node.start_mark.index, node.end_mark.index
    return _with_line(text[:start] + text[end:], start, f"{indent}{INDENT}- {value}")


def as_mapping(text: str, keys: Keys, key: str) -> str:
    """`text` with the list's item at `keys` made the value of `key`, in a mapping that takes its place."""
    *_, (_, items), (_, node) = find(text, keys)
    start, end = node.start_mark.index, node.end_mark.index
    entry = f"{key}: {text[start:end]}"
    return text[:start] + (f"{{{entry}}}" if items.flow_style else entry) + text[end:]


def _with_last(text: str, node: Node, item: str) -> str:
    """Add an item between a node's brackets. Behind a key with no value, a comma could be read as part of that key."""
    is_mapping = isinstance(node, yaml.MappingNode)
    last = node.value and (node.value[-1][1] if is_mapping else node.value[-1])
    if last and last.end_mark.index > last.start_mark.index:
        return f"{text[: last.end_mark.index]}, {item}{text[last.end_mark.index :]}"
    at = text.index("{" if is_mapping else "[", node.start_mark.index) + 1
    return text[:at] + item + ", " * bool(last) + text[at:]


def _inline(keys: Keys, value: str) -> str:
    return f"{{{keys[0]}: {_inline(keys[1:], value)}}}" if keys else value


def _last_index(node: Node) -> int:
    """Where a node's last character is. A block's own end lies past the comments that follow it."""
    if isinstance(node, yaml.ScalarNode) or node.flow_style:
        return int(node.end_mark.index) - 1
    return _last_index(node.value[-1][1] if isinstance(node, yaml.MappingNode) else node.value[-1])


def _with_lines(text: str, after: int, indent: str, keys: Keys, value: str) -> str:
    """Add nested keys below the line that holds index `after`."""
    lines = _newline(text).join(f"{indent}{INDENT * depth}{key}:" for depth, key in enumerate(keys))
    return _with_line(text, after, f"{lines} {value}")


def _with_line(text: str, after: int, line: str) -> str:
    at = next(_LINE_END.finditer(text, after - (text[after - 1 : after + 1] == "\r\n"))).start()
    return f"{text[:at]}{_newline(text)}{line}{text[at:]}"


def _newline(text: str) -> str:
    return next((end for end in ("\r\n", "\r") if end in text), "\n")
