"""The one version of DPF that the plug-in is built with, known by its content, and where to get it."""

from __future__ import annotations

import hashlib
import os
import shutil
import subprocess
import sys
from fnmatch import fnmatch
from pathlib import Path

REPOSITORY, TAG, FOLDER = "https://github.com/DISTRHO/DPF-Plugins.git", "v1.6", "dpf"
CHECKSUM = "ae39a015bf79a7c46916bbb9097da9825df41b755bbe7ec739918e490625bfc9"
SYSTEM_COPY = Path("/usr/share/dpf")
USED = ("distrho/*", "dgl/*", "utils/symbols/*", "LICENSE", "LICENSING.md")
UNUSED = ("*.ttf", "*/.*", "*/DistrhoPluginJACK.cpp", "*/jackbridge/*")  # Debian's copy differs in these alone
FETCH_S = 600


def used_files(dpf: Path) -> list[str]:
    names = (path.relative_to(dpf).as_posix() for path in dpf.rglob("*") if path.is_file())
    return sorted(name for name in names if _fits(name, USED) and not _fits(name, UNUSED))


def checksum(dpf: Path) -> str:
    digest = hashlib.sha256()
    for name in used_files(dpf):
        digest.update(name.encode() + b"\0" + hashlib.sha256((dpf / name).read_bytes()).digest())
    return digest.hexdigest()


def pinned(named: Path | None, kept: Path) -> Path:
    """The copy that was named; else the system's, if it is the right one; else one that is fetched into `kept`."""
    if named and checksum(named) != CHECKSUM:
        sys.exit(f'"{named}" is not DPF-Plugins {TAG}/{FOLDER}. Name that, or leave DPF= out to fetch it.')
    for copy in (named, SYSTEM_COPY, kept / FOLDER):
        if copy and checksum(copy) == CHECKSUM:
            return copy
    _fetch(kept)
    if checksum(kept / FOLDER) != CHECKSUM:
        sys.exit(f"{TAG} of {REPOSITORY} is not the DPF that was pinned. Name a true copy: make plugins DPF=FOLDER")
    return kept / FOLDER


def _fetch(folder: Path) -> None:
    if not shutil.which("git"):
        sys.exit(f"DPF {TAG} must be fetched, and git is missing. Install git, or name a copy: make plugins DPF=FOLDER")
    print(f"Fetching DPF {TAG} from {REPOSITORY}, once.", flush=True)
    shutil.rmtree(folder, ignore_errors=True)
    command = ["git", "clone", "--config=core.autocrlf=false", "--depth=1", f"--branch={TAG}", REPOSITORY, str(folder)]
    try:
        subprocess.run(
            command, env=os.environ | {"GIT_TERMINAL_PROMPT": "0"}, capture_output=True, timeout=FETCH_S, check=True
        )
    except subprocess.SubprocessError:
        sys.exit(f"Could not fetch {TAG} of {REPOSITORY}. Check the network, or name a copy: make plugins DPF=FOLDER")


def _fits(name: str, patterns: tuple[str, ...]) -> bool:
    return any(fnmatch(name, pattern) for pattern in patterns)
