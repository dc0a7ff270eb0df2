"""Pack the built plug-ins and the page as downloads, with their checksums: python -m plugin.dist BUILD OUT"""

from __future__ import annotations

import hashlib
import stat
import sys
import time
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import rtsynth
from plugin.bundles import NOTICES
from plugin.systems import SYSTEMS, System, destinations

NOTES, CHECKSUMS = "README.txt", "SHA256SUMS"
_PLUGIN_NOTES = """rtsynth {version}: play a bowed string and hear another instrument.
It needs {needs}.

Close your host. Copy the format that it takes, whole, in place of any older copy. Make the folder if it is missing.

{table}

Then rescan your plug-ins. "rtsynth" is an effect: put it on your instrument's track, and turn on monitoring.
"rtsynth Keys" is an instrument: play it from a MIDI track.
"""
_NO_WINDOW = "There is no window on this system: use your host's view of the parameters.\n"
_PAGE_NOTES = """rtsynth {version}: play a bowed string and hear another instrument, in a browser.

Copy this folder to any web server, and open index.html over https://. Opened as a file, it gets no sound.
To play on this computer alone, run this in the folder, and open http://127.0.0.1:8440/

    python3 -m http.server --bind 127.0.0.1 8440
"""


def write_downloads(build: Path, folder: Path) -> list[Path]:
    """They replace all earlier ones, so that the checksums cover the folder."""
    kinds = {each.download: (build / "plugins" / name, _plugin_notes(each)) for name, each in SYSTEMS.items()}
    kinds["web"] = build / "web", _PAGE_NOTES.format(version=rtsynth.__version__)
    for built, _ in kinds.values():
        if not (built / NOTICES).is_file():
            sys.exit(f'"{built}" is not built. Run: make dist')
    folder.mkdir(parents=True, exist_ok=True)
    for old in (folder / CHECKSUMS, *folder.glob("rtsynth-*.zip")):
        old.unlink(missing_ok=True)
    zips = [_pack(*what, folder / f"rtsynth-{rtsynth.__version__}-{kind}.zip") for kind, what in kinds.items()]
    lines = [f"{hashlib.sha256(each.read_bytes()).hexdigest()}  {each.name}\n" for each in zips]
    (folder / CHECKSUMS).write_text("".join(lines))
    return [*zips, folder / CHECKSUMS]


def _plugin_notes(system: System) -> str:
    table = "\n".join(f"    {name:<18} to  {folder}" for name, folder in destinations(system).items())
    notes = _PLUGIN_NOTES.format(version=rtsynth.__version__, needs=system.needs, table=table)
    return notes + ("" if system.has_window else _NO_WINDOW) + (system.remark and f"\n{system.remark}\n")


def _pack(built: Path, notes: str, path: Path) -> Path:
    """All goes in one folder, named as the zip is."""
    entry = ZipInfo(f"{path.stem}/{NOTES}", time.localtime()[:6])
    entry.external_attr = (stat.S_IFREG | 0o644) << 16  # where a zip keeps the mode
    with ZipFile(path, "w", ZIP_DEFLATED, strict_timestamps=False) as archive:
        archive.writestr(entry, f"{notes}\nIf you pass this on, keep {NOTICES} with it.\n")
        for each in sorted(built.rglob("*")):
            archive.write(each, path.stem / each.relative_to(built))
    return path


if __name__ == "__main__":
    for written in write_downloads(*map(Path, sys.argv[1:])):
        print("Wrote", written)
