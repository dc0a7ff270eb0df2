"""A WAV file that is whole after every write, and becomes RF64 (EBU Tech 3306) when it passes 4 GB.

libsndfile fixes the kind of file when it opens it, and soundfile completes the header only when it closes it.
"""

from __future__ import annotations

import itertools
import os
from io import FileIO
from pathlib import Path

from rtsynth.errors import RtsynthError
from rtsynth.files.take import CHANNELS, HEADER, SAMPLE_BYTES, header


class GrowingWav:
    """Float32, in a new file: `wanted`, or if that exists, take-2.wav, take-3.wav..."""

    def __init__(self, wanted: Path, rate_hz: int, channels: int = CHANNELS) -> None:
        if wanted.suffix.lower() != ".wav" or wanted.is_dir():
            raise RtsynthError(f'Cannot record to "{wanted}": a take is a WAV file. Use a name such as take.wav.')
        self.rate_hz, self.frames, self.channels, self.frame_bytes = rate_hz, 0, channels, channels * SAMPLE_BYTES
        try:
            self.path, self._file = _create(wanted)
            try:
                self._write(header(0, rate_hz, channels))
            except OSError:
                self.close()
                raise
        except OSError as error:
            raise RtsynthError(
                f'Cannot record to "{wanted}": {error.strerror}. Choose a folder that you can write to and has room.'
            ) from error

    def append(self, data: bytes) -> None:
        """Add interleaved samples. If this raises OSError, the file still holds every whole frame that fitted."""
        self._file.seek(HEADER.size + self.frames * self.frame_bytes)
        try:
            self._write(data)
        finally:
            self.frames, part = divmod(self._file.tell() - HEADER.size, self.frame_bytes)
            if part:
                self._file.truncate(HEADER.size + self.frames * self.frame_bytes)
            self._file.seek(0)
            self._write(header(self.frames, self.rate_hz, self.channels))

    def close(self) -> None:
        """A take with no sound in it is removed."""
        try:
            with self._file:
                os.fsync(self._file.fileno())
        finally:
            if not self.frames:
                self.path.unlink(missing_ok=True)

    def _write(self, data: bytes) -> None:
        rest = memoryview(data)
        while rest:
            rest = rest[self._file.write(rest) :]


def _create(wanted: Path) -> tuple[Path, FileIO]:
    path, numbers = wanted, itertools.count(2)
    while True:
        try:
            return path, FileIO(path, "x")
        except FileExistsError:
            path = wanted.with_stem(f"{wanted.stem}-{next(numbers)}")
