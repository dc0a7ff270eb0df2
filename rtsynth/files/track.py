"""Frames to a track table: a CSV row for each sounding voice in each frame, in time order."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

import numpy as np

from rtsynth.errors import RtsynthError
from rtsynth.files.output import atomic_output
from rtsynth.kernels.sizes import TRACKED_PARTIALS

COLUMNS = ("time_s", "voice", "f0_hz", "level_db")
PARTIAL_COLUMNS = tuple(f"partial_{number}_db" for number in range(1, TRACKED_PARTIALS + 1))
FRAME_STRIDE = 3  # every third analysis frame is a row each 4 ms: fine enough for any slide
LEVEL_FLOOR = 1e-6  # -120 dB, so that no row reads "-inf"
LOUDEST_DB = 24  # the most that the engine takes as input


class TrackWriter:
    """Turns the engine's analysis frames into rows. Voices are counted from 1."""

    def __init__(self, file: TextIO, partials: bool = False) -> None:
        self.rows = 0
        self._frames_seen = 0
        self._file, self._partials = file, partials
        file.write(",".join(COLUMNS + PARTIAL_COLUMNS if partials else COLUMNS) + "\n")

    def write(self, frames: np.ndarray) -> None:
        """Add the next frames: records with `time_s`, and with `f0_hz` and `level` for each voice."""
        kept = frames[-self._frames_seen % FRAME_STRIDE :: FRAME_STRIDE]
        self._frames_seen += len(frames)
        frame, voice = np.nonzero(kept["f0_hz"] > 0)
        level_db = np.minimum(_db(kept["level"][frame, voice]), LOUDEST_DB)
        columns = kept["time_s"][frame], voice + 1, kept["f0_hz"][frame, voice], level_db
        rows = zip(*(column.tolist() for column in columns), strict=True)
        ends = map(_partial_cells, kept["partials"][frame, voice]) if self._partials else [""] * frame.size
        for row, end in zip(rows, ends, strict=True):
            self._file.write("{:.5f},{},{:.3f},{:.2f}".format(*row) + end + "\n")
        self.rows += frame.size


def _db(amplitudes: np.ndarray) -> np.ndarray:
    return 20 * np.log10(np.maximum(amplitudes, LEVEL_FLOOR))


def _partial_cells(amplitudes: np.ndarray) -> str:
    """Each partial against the voice's level. The cell is empty for one that has not been measured."""
    levels_db = zip(amplitudes.tolist(), _db(amplitudes).tolist(), strict=True)
    return "".join(f",{db:z.1f}" if amplitude else "," for amplitude, db in levels_db)


@contextmanager
def track_output(path: Path, inputs: Iterable[str | Path] = (), partials: bool = False) -> Iterator[TrackWriter]:
    """Give a writer whose table appears at `path` once it is complete."""
    with atomic_output(path, inputs) as temporary:
        if path.suffix.lower() != ".csv":
            raise RtsynthError(
                f'A track is CSV or MIDI, which "{path}" does not look like. End its name in .csv or .mid.'
            )
        with temporary.open("w", encoding="ascii", newline="") as file:
            yield TrackWriter(file, partials)
