"""Several inputs at once: a name of its own for each, a core for each, and no stop for one that is bad."""

from __future__ import annotations

import os
import sys
import threading
import unicodedata
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from itertools import count
from pathlib import Path
from typing import NamedTuple

from threadpoolctl import threadpool_limits

from rtsynth.cli.progress import progress_bar
from rtsynth.engine.compiling import interrupting_compilation
from rtsynth.errors import RtsynthError
from rtsynth.files.folders import AUDIO_SUFFIXES

FILE_SUFFIXES = (".csv", ".txt", ".mid", ".midi", ".yaml", ".png")
MOST_AT_ONCE = 8  # bounds the memory on a machine with many cores


class Job(NamedTuple):
    path: Path
    stem: str  # no other job has it
    inputs: Sequence[Path]  # of all the jobs, none of which may be overwritten
    advance: Callable[[float], None]  # takes a share of this job

    @property
    def is_alone(self) -> bool:
        return len(self.inputs) == 1

    def own(self, path: Path) -> Path:
        """An output that all jobs were given: each of several puts its stem before the name."""
        return path if self.is_alone else path.parent / f"{self.stem}-{path.name}"

    def wrote(self, *paths: Path | None) -> str:
        """Names the input too, where the outputs do not have its stem."""
        origin = "" if self.stem == self.path.stem else f" from {self.path}"
        return f"Wrote {', '.join(str(path) for path in paths if path)}{origin}"

    def part(self, share: float) -> Callable[[float], None]:
        return lambda done: self.advance(share * done)


def run_jobs(paths: Sequence[Path], label: str, work: Callable[[Job], str]) -> None:
    """Print what `work` returns for each path, or its error. The heavy code releases the interpreter lock."""
    import scipy.linalg  # noqa: F401 (numba multiplies with SciPy's BLAS, which can be limited only once it is loaded)

    stems, stopping, failures = unique_stems(paths), threading.Event(), 0
    named = paths[0].name if len(stems) == 1 else f"{len(stems)} files"
    with (
        progress_bar(f"{label} {named}", len(stems)) as advance,
        threadpool_limits(1),  # NumPy's own threads would only compete with ours
        ThreadPoolExecutor(min(os.cpu_count() or 1, MOST_AT_ONCE)) as pool,
    ):

        def advance_or_stop(share: float) -> None:
            if stopping.is_set():
                raise CancelledError
            advance(share)

        try:
            jobs = [Job(path, stem, list(stems), advance_or_stop) for path, stem in stems.items()]
            for future in [pool.submit(work, job) for job in jobs]:
                if isinstance(error := future.exception(), RtsynthError) and len(jobs) > 1:
                    failures += 1
                    print(" ".join(str(error).splitlines()), file=sys.stderr)
                else:
                    print(future.result())
        finally:
            stopping.set()
            with interrupting_compilation():
                pool.shutdown(cancel_futures=True)
    if failures:
        raise RtsynthError(f"{failures} of {len(stems)} files failed, for the reasons above.")


def unique_stems(paths: Sequence[Path]) -> dict[Path, str]:
    """Each path once. A stem that is taken, even in another letter case, gets the lowest number that is not."""
    natural, taken, stems = {_folded(path.stem) for path in paths}, set[str](), dict[Path, str]()
    for path in dict.fromkeys(paths):
        numbered = (name for number in count(2) if _folded(name := f"{path.stem}-{number}") not in natural | taken)
        stems[path] = next(numbered) if _folded(path.stem) in taken else path.stem
        taken.add(_folded(stems[path]))
    return stems


def make_folder(folder: Path, flag: str = "-o") -> None:
    if folder.suffix.lower() in {*AUDIO_SUFFIXES, *FILE_SUFFIXES} and not folder.exists():
        raise RtsynthError(f'"{folder}" looks like a file, but several files are written. Give {flag} a folder.')
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise RtsynthError(f'Cannot make the folder "{folder}": {cause}. Give {flag} a folder to write in.') from error


def _folded(name: str) -> str:
    """As macOS and Windows compare names."""
    return unicodedata.normalize("NFC", name).casefold()
