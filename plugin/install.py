"""Put the built Linux bundles where this user's hosts look: python -m plugin.install BUILT"""

from __future__ import annotations

import os
import shutil
import sys
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from plugin.systems import SYSTEMS, destinations


def install(built: Path) -> list[Path]:
    """Installs all or none. Old bundles are moved and never written over, so a host that has one open plays on."""
    targets = [Path(folder).expanduser() / name for name, folder in destinations(SYSTEMS["linux"]).items()]
    if not all((built / target.name).exists() for target in targets):
        sys.exit(f'The plug-ins are not built in "{built}". Run: make install-plugin')
    with ExitStack() as cleaning, ExitStack() as undoing:
        stages = {}
        try:
            for target in targets:
                stages[target] = _staged(built / target.name, target.parent, cleaning)
            for target in targets:
                if os.path.lexists(target):
                    _move(target, stages[target] / "old", undoing)
                _move(stages[target] / "new", target, undoing)
        except OSError as error:
            cause = error.strerror or "The copy failed"
            sys.exit(
                f'Cannot install in "{target.parent}": {cause}. Make it a folder of yours with room, and try again.'
            )
        undoing.pop_all()
    return targets


def _staged(bundle: Path, folder: Path, cleaning: ExitStack) -> Path:
    """A hidden folder on the same disk as the target, with the bundle in it as `new`."""
    folder.mkdir(parents=True, exist_ok=True)
    stage = Path(cleaning.enter_context(TemporaryDirectory(prefix=".rtsynth-", dir=folder, ignore_cleanup_errors=True)))
    (shutil.copytree if bundle.is_dir() else shutil.copy)(bundle, stage / "new")
    return stage


def _move(source: Path, target: Path, undoing: ExitStack) -> None:
    source.rename(target)
    undoing.callback(target.rename, source)


if __name__ == "__main__":
    for installed in install(Path(sys.argv[1])):
        print("Installed", installed)
    print("Restart your host, and rescan its plug-ins.")
