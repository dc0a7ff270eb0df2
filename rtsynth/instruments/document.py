"""Read a YAML file from a stranger as plain lists, mappings and text, remembering each value's line."""

from __future__ import annotations

from dataclasses import dataclass, field
from importlib.resources.abc import Traversable

import yaml

from rtsynth.errors import RtsynthError

MAX_BYTES = 1_000_000
MAX_VALUES = 100_000  # with aliases expanded; three dynamics of full rows at every note are 33,000
MAX_DEPTH = 16  # far above what a preset needs, far below what overflows a parser's stack

# The base loader builds no objects and guesses no types. Its C version is absent where PyYAML lacks libyaml.
LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)

Keys = tuple[str | int, ...]


@dataclass
class Document:
    origin: str
    data: object = None
    lines: dict[Keys, int] = field(default_factory=dict)

    def fault(self, line: int, problem: str) -> RtsynthError:
        return RtsynthError(" ".join(f"{self.origin}, line {line}: {problem}".split()))

    def line_of(self, keys: Keys) -> int:
        """The line of the value at `keys` or, if there is none, of the nearest one that contains it."""
        return next((self.lines[keys[:n]] for n in range(len(keys), 0, -1) if keys[:n] in self.lines), 1)


def read_document(file: Traversable) -> Document:
    document, text = Document(str(file)), _read_text(file)
    try:
        _check_extent(text, document)
        root = yaml.compose(text, LOADER)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        start = f" {error.context} from line {error.context_mark.line + 1}" if error.context_mark else ""
        raise document.fault(line, f"not valid YAML ({error.problem}{start}). Check brackets and indents.") from None
    except yaml.YAMLError:
        raise RtsynthError(f"{file} holds control characters. A preset is a YAML text file.") from None
    document.data = None if root is None else _plain(root, (), document)
    return document


def _read_text(file: Traversable) -> str:
    try:
        with file.open("rb") as stream:
            content = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise RtsynthError(f"Cannot read {file}: {error.strerror}. Check the path and its permissions.") from None
    if len(content) > MAX_BYTES:
        raise RtsynthError(f"{file} is over 1 MB, too large for a preset. Check that it is the right file.")
    try:
        return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        raise RtsynthError(f"{file} is not UTF-8 text. A preset is a YAML file saved as UTF-8.") from None


def _check_extent(text: str, document: Document) -> None:
    """Refuse tags, deep nesting and runaway aliases from the parser's events, before anything is built."""
    values = 0
    sizes: dict[str | None, int] = {}  # values under each finished anchor
    opened: list[tuple[str | None, int]] = []
    for event in yaml.parse(text, LOADER):
        line = event.start_mark.line + 1 if event.start_mark else 1
        if getattr(event, "tag", None):
            raise document.fault(line, "YAML tags (!...) are not allowed. Write plain numbers and text.")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in sizes:
                raise document.fault(line, f"the alias *{event.anchor} needs a complete &{event.anchor} above it.")
            values += sizes[event.anchor]
        elif isinstance(event, yaml.ScalarEvent):
            values += 1
            sizes[event.anchor] = 1
        elif isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, values))
            values += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = opened.pop()
            sizes[anchor] = values - before
        if len(opened) > MAX_DEPTH:
            raise document.fault(line, f"nested over {MAX_DEPTH} deep. Check the brackets.")
        if values > MAX_VALUES:
            raise document.fault(line, f"over {MAX_VALUES:,} values with aliases expanded. Use fewer rows or aliases.")


def _plain(node: yaml.Node, keys: Keys, document: Document) -> object:
    line = document.lines.setdefault(keys, node.start_mark.line + 1)
    if len(keys) > MAX_DEPTH:
        raise document.fault(line, f"aliases nest over {MAX_DEPTH} deep. Write the values out.")
    if isinstance(node, yaml.SequenceNode):
        return [_plain(item, (*keys, index), document) for index, item in enumerate(node.value)]
    if not isinstance(node, yaml.MappingNode):
        return node.value
    mapping: dict[str, object] = {}
    for key, value in node.value:
        line = key.start_mark.line + 1
        if not isinstance(key, yaml.ScalarNode):
            raise document.fault(line, "a key should be a word or a number, not a list or a mapping.")
        if key.value in mapping:
            first = document.lines[*keys, key.value]
            raise document.fault(line, f"{key.value} is already on line {first}. Remove one of them.")
        document.lines[*keys, key.value] = line
        mapping[key.value] = _plain(value, (*keys, key.value), document)
    return mapping
