"""Puts a benchmark's results between its two markers in a Markdown page."""

from __future__ import annotations

from pathlib import Path

from rtsynth.errors import RtsynthError


def around(page: Path, name: str) -> tuple[str, str]:
    """The page up to and including the opening marker, and from the closing marker on."""
    opening, closing = f"<!-- {name} -->", f"<!-- /{name} -->"
    try:
        before, _, rest = page.read_text(encoding="utf-8").partition(opening)
    except (OSError, UnicodeError):
        raise RtsynthError(f'Cannot read "{page}" as text. Try --write benchmarks/README.md.') from None
    if closing not in rest:
        raise RtsynthError(f'"{page}" has no place for {name}. Add the lines {opening} and {closing}.')
    return before + opening, rest[rest.index(closing) :]


def write(page: Path, name: str, results: str) -> None:
    before, after = around(page, name)
    draft = page.with_name(f"{page.name}.partial")
    try:
        draft.write_text(f"{before}\n{results}\n{after}", encoding="utf-8")
        draft.replace(page)
    except OSError as error:
        raise RtsynthError(f'Cannot write "{page}": {error.strerror}. Copy the results from above.') from None
