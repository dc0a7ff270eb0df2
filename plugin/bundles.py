"""Put one system's libraries into the bundles that its hosts look for: python -m plugin.bundles SYSTEM PARTS DPF OUT"""

from __future__ import annotations

import ctypes
import plistlib
import shutil
import sys
from contextlib import chdir
from pathlib import Path

import numpy as np

import rtsynth
from rtsynth.engine.weights import CHORD_MODEL, PITCH_MODEL
from rtsynth.instruments.library import built_in_preset, built_in_programs

NOTICES = "NOTICES.txt"
LIBRARIES = {
    "linux": {
        "vst3": "rtsynth.vst3/Contents/x86_64-linux/rtsynth.so",
        "clap": "rtsynth.clap",
        "lv2": "rtsynth.lv2/rtsynth.so",
    },
    "windows": {"vst3": "rtsynth.vst3/Contents/x86_64-win/rtsynth.vst3", "clap": "rtsynth.clap"},
    "macos": {"vst3": "rtsynth.vst3/Contents/MacOS/rtsynth", "clap": "rtsynth.clap/Contents/MacOS/rtsynth"},
}


def bundle(system: str, parts: Path, dpf: Path, folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    for kind, place in LIBRARIES[system].items():
        library = (folder / place).absolute()
        library.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(parts / f"{kind}.library", library)
        if system == "macos":
            _describe_for_macos(library.parents[1], kind)
        if kind == "lv2":
            with chdir(library.parent):
                ctypes.CDLL(str(library)).lv2_generate_ttl(library.stem.encode())
    (folder / NOTICES).write_text(_notices(dpf), encoding="utf-8")


def _describe_for_macos(contents: Path, kind: str) -> None:
    description = {
        "CFBundleExecutable": "rtsynth",
        "CFBundleIdentifier": f"rtsynth.rtsynth.{kind}",
        "CFBundleName": "rtsynth",
        "CFBundlePackageType": "BNDL",
        "CFBundleShortVersionString": rtsynth.__version__,
        "CFBundleVersion": rtsynth.__version__,
    }
    (contents / "Info.plist").write_bytes(plistlib.dumps(description))
    (contents / "PkgInfo").write_text("BNDL????")


def _notices(dpf: Path) -> str:
    """What must go with a copy of the bundles."""
    presets = map(built_in_preset, built_in_programs().values())
    sections = {
        "rtsynth": (Path(__file__).parents[1] / "LICENSE").read_text(encoding="utf-8"),
        "DPF": (dpf / "LICENSE").read_text(encoding="utf-8"),
        "Presets": "\n".join(f"{preset.name}: {preset.credit}" for preset in presets if preset.credit),
        "Trained weights": "\n".join(str(np.load(model)["credit"]) for model in (PITCH_MODEL, CHORD_MODEL)),
    }
    return "\n".join(f"== {title}\n\n{text.strip()}\n" for title, text in sections.items())


if __name__ == "__main__":
    bundle(sys.argv[1], *map(Path, sys.argv[2:]))
