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
from plugin.licences import licences
from plugin.systems import PRODUCTS, SYSTEMS
from plugin.universal import joined

NOTICES = "NOTICES.txt"
_LIBRARY_MODE = 0o755


def bundle(system: str, parts: Path, dpf: Path, folder: Path) -> None:
    text = notices(licences(system, dpf))
    shutil.rmtree(folder, ignore_errors=True)
    for product in PRODUCTS:
        for kind, place in SYSTEMS[system].libraries.items():
            library = folder / place.format(product)
            _place([parts / machine / product / f"{kind}.library" for machine in SYSTEMS[system].machines], library)
            if system == "macos":
                _describe_for_macos(library.parents[1], product, kind)
            if kind == "lv2":
                _describe_lv2(parts / ("plain" if system == "arm" else system) / product / "lv2.library", library)
            if kind == "lv2" and SYSTEMS[system].has_window:
                _add_lv2_window(parts / system / product / "lv2-ui.library", library)
    (folder / NOTICES).write_text(text, encoding="utf-8")


def _place(built: list[Path], library: Path) -> None:
    slices = [each.read_bytes() for each in built]
    library.parent.mkdir(parents=True, exist_ok=True)
    library.write_bytes(joined(slices) if len(slices) > 1 else slices[0])
    library.chmod(_LIBRARY_MODE)


def _describe_lv2(twin: Path, library: Path) -> None:
    """`twin` is the same plug-in, built for this computer."""
    describe = ctypes.CDLL(str(twin.absolute())).lv2_generate_ttl
    with chdir(library.parent):
        describe(library.stem.encode())


def _add_lv2_window(built: Path, library: Path) -> None:
    window, manifest = library.with_stem(f"{library.stem}-window"), library.with_name("manifest.ttl")
    _place([built], window)
    manifest.write_text(manifest.read_text().replace(f"ui:binary <{library.name}>", f"ui:binary <{window.name}>"))


def _describe_for_macos(contents: Path, product: str, kind: str) -> None:
    description = {
        "CFBundleExecutable": product,
        "CFBundleIdentifier": f"rtsynth.{product}.{kind}",
        "CFBundleName": PRODUCTS[product],
        "CFBundlePackageType": "BNDL",
        "CFBundleShortVersionString": rtsynth.__version__,
        "CFBundleVersion": rtsynth.__version__,
    }
    (contents / "Info.plist").write_bytes(plistlib.dumps(description))
    (contents / "PkgInfo").write_text("BNDL????")


if __name__ == "__main__":
    bundle(sys.argv[1], *map(Path, sys.argv[2:]))
