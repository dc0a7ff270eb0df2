"""Read audio files as one channel of float32. Every command that takes audio reads it here."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

from rtsynth.errors import RtsynthError

Samples = NDArray[np.float32]

CHUNK_SAMPLES = 1 << 16  # enough to hide the cost of a read, and small enough to stay in the cache
EXPORT_ADVICE = "Export it again as WAV, AIFF or FLAC."


class _ForwardOnly(soundfile.SoundFile):
    """soundfile seeks after each read if it can, and an MP3 decoder answers a seek with a gap in the sound."""

    def seekable(self) -> bool:
        return False


class AudioInput:
    """An open file, read from start to end as one of its channels or as their mean."""

    def __init__(self, path: Path, file: soundfile.SoundFile, channel: int | None) -> None:
        if channel is not None and not 1 <= channel <= file.channels:
            has = "1 channel" if file.channels == 1 else f"{file.channels} channels"
            use = "--in 1" if file.channels == 1 else f"--in 1 to --in {file.channels}"
            raise RtsynthError(f'Input {channel} does not exist: "{path}" has {has}. Use {use}, or leave --in out.')
        self.path = path
        self.rate_hz: int = file.samplerate
        self.length: int = file.frames  # in samples, as the header has it
        self._file = file
        self.channel = channel

    def chunks(self, size: int = CHUNK_SAMPLES) -> Iterator[Samples]:
        """The rest of the file, in contiguous arrays of `size` samples; the last may be shorter."""
        while len(channels := self._read(size)):
            yield self._to_mono(channels)

    def _read(self, size: int) -> Samples:
        try:
            return self._file.read(size, dtype="float32", always_2d=True)
        except soundfile.LibsndfileError as error:
            raise RtsynthError(f'"{self.path}" is damaged: {describe(error)}. {EXPORT_ADVICE}') from error

    def _to_mono(self, channels: Samples) -> Samples:
        if self.channel is not None or channels.shape[1] == 1:
            return np.ascontiguousarray(channels[:, (self.channel or 1) - 1])
        with np.errstate(all="ignore"):  # infinite and huge samples are for the engine to reject
            return channels.mean(axis=1, dtype=np.float32)


@contextmanager
def open_audio(path: str | Path, channel: int | None = None) -> Iterator[AudioInput]:
    """Open a file for streaming. `channel` counts from 1; without it the channels are mixed."""
    path = Path(path)
    _check_readable(path)
    try:
        file = _ForwardOnly(native_name(path))
    except soundfile.LibsndfileError as error:
        raise RtsynthError(f'Cannot read "{path}" as audio: {describe(error)}. {EXPORT_ADVICE}') from error
    except TypeError as error:  # soundfile asks for a rate and a format when the name ends in .raw
        raise RtsynthError(f'"{path}" has no header that gives its sample rate. {EXPORT_ADVICE}') from error
    with file:
        yield AudioInput(path, file, channel)


def read_audio(path: str | Path, channel: int | None = None) -> tuple[Samples, int]:
    """A whole file as one channel, and its sample rate in Hz."""
    with open_audio(path, channel) as audio:
        return np.concatenate([np.empty(0, np.float32), *audio.chunks()]), audio.rate_hz


def native_name(path: Path) -> str | bytes:
    """A name that soundfile can open even if it is not valid in the system's encoding."""
    return str(path) if os.name == "nt" else os.fsencode(path)


def describe(error: soundfile.LibsndfileError) -> str:
    """libsndfile's reason, fit for the middle of a sentence."""
    return error.error_string.removeprefix("Error : ").rstrip(". ") or "its data cannot be decoded"


def _check_readable(path: Path) -> None:
    """libsndfile calls all of these "System error"."""
    if os.path.isdir(path):
        raise RtsynthError(f'"{path}" is a folder. Name an audio file in it.')
    if not os.path.exists(path):
        raise RtsynthError(f'There is no file "{path}". Check its name and folder.')
    if not os.access(path, os.R_OK):
        raise RtsynthError(f'You may not read "{path}". Check its permissions.')
