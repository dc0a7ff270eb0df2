"""Python values and NumPy records, written as C++ constants and structs."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator

import numpy as np

from native.layout import offset

_TYPES = {"float32": "float", "float64": "double", "int64": "int64_t", "uint8": "uint8_t", "bool": "bool"}


def literal(value: object) -> str:
    if isinstance(value, str | int | float):
        return json.dumps(value)
    assert isinstance(value, Iterable)
    return "{" + ", ".join(map(literal, value)) + "}"


def constant(declaration: str, value: object) -> str:
    return f"constexpr {declaration} = {literal(value)};"


def enum(name: str, members: Iterable[str]) -> str:
    return f"enum {name} {{ {', '.join(member.upper() for member in members)} }};"


def declared(name: str, size: int) -> str:
    return f"extern const unsigned char {name}[{size}];"


def embedded(name: str, file_name: str) -> str:
    return f'const unsigned char {name}[] = {{\n#embed "{file_name}"\n}};'


def struct(name: str, layout: np.dtype) -> Iterator[str]:
    """With checks that the compiler lays it out as NumPy does."""
    members, checks = [], [f"sizeof({name}) == {layout.itemsize}"]
    for field in layout.names or ():
        kind, inner = layout[field], name + field.capitalize()
        if kind.base.names:
            yield from struct(inner, kind.base)
        members.append(f"{_TYPES.get(kind.base.name, inner)} {field}{''.join(f'[{size}]' for size in kind.shape)};")
        checks.append(f"offsetof({name}, {field}) == {offset(layout, field)}")
    yield f"struct {name} {{ {' '.join(members)} }};"
    yield f"static_assert({' && '.join(checks)});"
