"""What must go with every copy of the engine: python -m native.notices OUT"""

from __future__ import annotations

import sys
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path

import numpy as np

from rtsynth.engine.weights import CHORD_MODEL, PITCH_MODEL
from rtsynth.instruments.library import built_in_preset, built_in_programs


def notices(others: Mapping[str, str]) -> str:
    """`others` are the licences of what a wrapper adds, by name."""
    presets = map(built_in_preset, built_in_programs().values())
    sections = {
        "rtsynth": (Path(__file__).parents[1] / "LICENSE").read_text(encoding="utf-8"),
        "Presets": "\n".join(f"{preset.name}: {preset.credit}" for preset in presets if preset.credit),
        "Trained weights": "\n".join(str(np.load(model)["credit"]) for model in (PITCH_MODEL, CHORD_MODEL)),
        **others,
    }
    return "\n".join(f"== {title}\n\n{text.strip()}\n" for title, text in sections.items())


def toolchain_licence(place: str) -> str:
    """Of a library that Zig links in."""
    return files("ziglang").joinpath(place).read_text(encoding="utf-8")


if __name__ == "__main__":
    arithmetic = {"Zig's runtime": "LICENSE", "musl's arithmetic": "lib/libc/musl/COPYRIGHT"}
    text = notices({name: toolchain_licence(place) for name, place in arithmetic.items()})
    Path(sys.argv[1]).write_text(text, encoding="utf-8")
