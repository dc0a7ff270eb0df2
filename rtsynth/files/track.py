"""The track table: a CSV row for each sounding voice in each frame, in time order."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

import numpy as np

from rtsynth.errors import RtsynthError
from rtsynth.files.output import atomic_output

HEADER = "time_s,voice,f0_hz,level_db\n"
FRAME_STRIDE = 3  # every third analysis frame is a row each 4 ms: fine enough for any slide
LEVEL_FLOOR = 1e-6  # -120 dB, so that no row reads "-inf"


class TrackWriter:
    """Turns the engine's analysis frames into rows. Voices are counted from 1."""

    def __init__(self, file: TextIO) -> None:
        self.rows = 0
        self._frames_seen = 0
        self._file = file
        file.write(HEADER)

    def write(self, frames: np.ndarray) -> None:
        """Add the next frames: records with `time_s`, and with `f0_hz` and `level` for each voice."""
        kept = frames[-self._frames_seen % FRAME_STRIDE :: FRAME_STRIDE]
        self._frames_seen += len(frames)
        frame, voice = np.nonzero(kept["f0_hz"] > 0)
        level_db = 20 * np.log10(np.maximum(kept["level"][frame, voice], LEVEL_FLOOR))
        columns = kept["time_s"][frame], voice + 1, kept["f0_hz"][frame, voice], level_db
        rows = zip(*(column.tolist() for column in columns), strict=True)
        self._file.writelines("{:.5f},{},{:.3f},{:.2f}\n".format(*row) for row in rows)
        self.rows += frame.size


@contextmanager
def track_output(path: Path, inputs: Iterable[str | Path] = ()) -> Iterator[TrackWriter]:
    """Give a writer whose table appears at `path` once it is complete."""
    with atomic_output(path, inputs) as temporary:
        if path.suffix.lower() != ".csv":
            raise RtsynthError(f'A track is written as CSV, which "{path}" does not look like. End its name in .csv.')
        with temporary.open("w", encoding="ascii", newline="") as file:
            yield TrackWriter(file)
