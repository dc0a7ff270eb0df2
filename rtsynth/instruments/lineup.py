"""A line-up: the presets of the lead and of each harmony voice. As text, their names have commas between them."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

from rtsynth.errors import RtsynthError
from rtsynth.instruments.library import SUFFIXES, all_names, find_preset
from rtsynth.instruments.preset import Preset
from rtsynth.kernels.sizes import STANDS

Presets = str | Path | Sequence[str | Path | None]
UNNAMED = "none"  # a harmony voice that has the lead's preset


def names_in(presets: Presets, folder: Path = Path()) -> list[str]:
    """A name or a path for each voice up to the last that is named. Paths may start at `folder`."""
    if isinstance(presets, list | tuple):
        names = [UNNAMED if name is None else str(name) for name in presets]
    else:
        names = _split(presets, folder) if isinstance(presets, str) else [str(presets)]
    while len(names) > 1 and is_unnamed(names[-1]):
        names.pop()
    if not 1 <= len(names) <= STANDS:
        raise RtsynthError(
            f"{len(names)} presets cannot play at once. Name one to {STANDS}: the lead, harmony_1 and harmony_2."
        )
    return names


def find_lineup(presets: Presets) -> list[Preset | None]:
    lead, *others = names_in(presets)
    return [find_preset(lead), *(None if is_unnamed(name) else find_preset(name) for name in others)]


def is_unnamed(name: str) -> bool:
    return not name.strip() or (name.strip().lower() == UNNAMED and UNNAMED not in all_names())


def _split(text: str, folder: Path) -> list[str]:
    """A comma that is part of a file's or a preset's name stays."""
    pieces, names = text.split(","), list[str]()
    if len(pieces) == 1:
        return pieces
    known = all_names()

    def exists(name: str) -> bool:
        return name.lower() in known or os.path.isfile(folder / os.path.expanduser(name))

    while pieces:
        count = next((n for n in range(len(pieces), 1, -1) if exists(",".join(pieces[:n]).strip())), 1)
        names.append(",".join(pieces[:count]).strip())
        del pieces[:count]
    is_one_missing_file = text.lower().endswith(SUFFIXES) and not any(map(exists, names))
    return [text] if is_one_missing_file else names
