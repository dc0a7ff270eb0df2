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
PRODUCTS = ("rtsynth", "rtsynth-keys")
LIBRARIES = {
    "linux": {
        "vst3": "{}.vst3/Contents/x86_64-linux/{}.so",
        "clap": "{}.clap",
        "lv2-ui": "{}.lv2/{}-window.so",
        "lv2": "{}.lv2/{}.so",
    },
    "windows": {"vst3": "{}.vst3/Contents/x86_64-win/{}.vst3", "clap": "{}.clap"},
    "macos": {"vst3": "{}.vst3/Contents/MacOS/{}", "clap": "{}.clap/Contents/MacOS/{}"},
}


def bundle(system: str, parts: Path, dpf: Path, folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    for product in (each for each in PRODUCTS if (parts / system / each).exists()):
        for kind, place in LIBRARIES[system].items():
            library = (folder / place.format(product, product)).absolute()
            library.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(parts / system / product / f"{kind}.library", library)
            if system == "macos":
                _describe_for_macos(library.parents[1], kind)
            if kind == "lv2":
                _describe_lv2(library)
    (folder / NOTICES).write_text(notices({"DPF": (dpf / "LICENSE").read_text(encoding="utf-8")}), encoding="utf-8")


def _describe_lv2(library: Path) -> None:
    with chdir(library.parent):
        ctypes.CDLL(str(library)).lv2_generate_ttl(library.stem.encode())
    manifest = library.with_name("manifest.ttl")
    manifest.write_text(manifest.read_text().replace(f"ui:binary <{library.stem}", f"ui:binary <{library.stem}-window"))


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
