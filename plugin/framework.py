"""Copy the pinned DPF, and mend where it falls short of what hosts expect: python -m plugin.framework OUT [DPF]

Each mend is a file in patches/, which begins with the fault, the remedy, and whether it is for upstream or ours alone.
They apply in the order of their names, and only where every line around them is as they expect.
"""

from __future__ import annotations

import shutil
import subprocess
import sys
from pathlib import Path

from plugin.dpf import pinned, used_files

PATCHES = Path(__file__).with_name("patches")
EXACTLY = ("--strip=1", "--forward", "--batch", "--fuzz=0", "--no-backup-if-mismatch")


def copy_mended(dpf: Path, folder: Path) -> None:
    if not shutil.which("patch"):
        sys.exit('The program "patch" is missing, and DPF needs mending. Install the package patch.')
    shutil.rmtree(folder, ignore_errors=True)
    for name in used_files(dpf):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(dpf / name, folder / name)
    for patch in sorted(PATCHES.glob("*.patch")):
        command = ["patch", *EXACTLY, f"--input={patch.absolute()}"]
        if subprocess.run(command, cwd=folder, capture_output=True).returncode:
            sys.exit(f'{patch.name} does not apply to the DPF in "{dpf}". Bring that patch up to date.')


if __name__ == "__main__":
    out, *named = map(Path, sys.argv[1:])
    copy_mended(pinned(next(iter(named), None), out.with_name("dpf-plugins")), out)
