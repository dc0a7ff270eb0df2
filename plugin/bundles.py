"""Put one system's libraries into the bundles that its hosts look for: python -m plugin.bundles SYSTEM PARTS DPF OUT"""

from __future__ import annotations

import ctypes
import plistlib
import shutil
import sys
from contextlib import chdir
from pathlib import Path

import rtsynth
from native.notices import notices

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
    (folder / NOTICES).write_text(notices({"DPF": (dpf / "LICENSE").read_text(encoding="utf-8")}), encoding="utf-8")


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


if __name__ == "__main__":
    bundle(sys.argv[1], *map(Path, sys.argv[2:]))
