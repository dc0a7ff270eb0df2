"""Copy the system's DPF, and mend where it falls short of what hosts expect: python -m plugin.framework DPF OUT

Each mend is a file in patches/, which begins with the fault, the remedy, and whether it is for upstream or ours alone.
They apply in the order of their names, and only where every line around them is as they expect.
"""

from __future__ import annotations

import shutil
import subprocess
import sys
from pathlib import Path

PATCHES = Path(__file__).with_name("patches")
FOLDERS = ("distrho", "dgl")
EXACTLY = ("--strip=1", "--forward", "--batch", "--fuzz=0", "--no-backup-if-mismatch")


def copy_mended(dpf: Path, folder: Path) -> None:
    if not all((dpf / name).is_dir() for name in FOLDERS):
        sys.exit(f'There is no DPF in "{dpf}". Install the package dpf-source, or name a copy: make plugins DPF=FOLDER')
    if not shutil.which("patch"):
        sys.exit('The program "patch" is missing, and DPF needs mending. Install the package patch.')
    shutil.rmtree(folder, ignore_errors=True)
    for name in FOLDERS:
        shutil.copytree(dpf / name, folder / name, ignore=shutil.ignore_patterns("*.ttf"))
    for patch in sorted(PATCHES.glob("*.patch")):
        command = ["patch", *EXACTLY, f"--input={patch.absolute()}"]
        if subprocess.run(command, cwd=folder, capture_output=True).returncode:
            sys.exit(f'{patch.name} does not apply to the DPF in "{dpf}". Use DPF 1.6, or bring that patch up to date.')


if __name__ == "__main__":
    copy_mended(*map(Path, sys.argv[1:]))
