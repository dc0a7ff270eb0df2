"""A script's arguments, checked as the command line checks its own, and turned into what the commands work on."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import soundfile
from numpy.typing import ArrayLike

from rtsynth.api.revoicing import Orders, Revoicing
from rtsynth.engine.sources import Presumed
from rtsynth.errors import RtsynthError
from rtsynth.files.audio import CHUNK_SAMPLES, open_audio
from rtsynth.files.recording import ArrayRecording
from rtsynth.kernels.controls import HIGHEST_A_HZ, LOWEST_A_HZ
from rtsynth.midi.file_reader import read_midi
from rtsynth.score.notes import Score
from rtsynth.score.reader import read_score


class _InMemory:
    """An array as a `revoicing.Input`."""

    path = Path("audio")  # the argument's name, for messages
    channel: int | None = None

    def __init__(self, recording: ArrayRecording) -> None:
        self.rate_hz, self._recording = recording.rate_hz, recording

    def chunks(self, size: int = CHUNK_SAMPLES) -> Iterator[np.ndarray]:
        return self._recording.mono(size)

    def preview(self) -> Iterator[np.ndarray]:
        return self.chunks()


def recording(audio: ArrayLike, rate_hz: int, channel: int | None) -> ArrayRecording:
    """In float32, as a file is read."""
    count = ArrayRecording(audio, rate_hz).channel_count
    if channel is not None and not (isinstance(channel, Integral) and 1 <= channel <= count):
        raise RtsynthError(f"There is no channel {channel!r}: the audio has {count}. Count from 1, or leave it out.")
    with np.errstate(over="ignore"):  # too large for float32 becomes infinite, which the engine takes as silence
        samples = np.asarray(audio, np.float32).reshape(-1, count)
    return ArrayRecording(samples if channel is None else samples[:, channel - 1], rate_hz)


def source(given: str) -> str | None:
    return None if isinstance(given, Presumed) else given


def settings(given: object) -> Mapping[str, float | str]:
    if given is not None and not isinstance(given, Mapping):
        raise RtsynthError(f'{given!r} cannot be settings. Give values by control, such as {{"reverb": 0.4}}.')
    return given or {}


def reference_hz(given: float | None) -> float | None:
    if given is not None and not (isinstance(given, Real) and LOWEST_A_HZ <= given <= HIGHEST_A_HZ):
        raise RtsynthError(f"{given!r} cannot be the reference. Give an A from {LOWEST_A_HZ} to {HIGHEST_A_HZ} Hz.")
    return given


def score(path: object, tracks: int | Iterable[int] | None) -> Score | None:
    numbers = [] if tracks is None else list(tracks) if isinstance(tracks, Iterable) else [tracks]
    if not all(isinstance(number, Integral) for number in numbers):
        raise RtsynthError(f"{tracks!r} cannot be score_track. Give the number of a part, from 1, or a list of them.")
    if numbers and path is None:
        raise RtsynthError("score_track picks a part of a score, but there is none. Give score too.")
    return None if path is None else read_score(_path(path, "score"), numbers)


def timeline(path: object) -> list[tuple[float, list[int]]]:
    return [] if path is None else read_midi(_path(path, "automation"))


def _path(given: object, name: str) -> Path:
    if not isinstance(given, str | PathLike):
        raise RtsynthError(f"{name} cannot be of type {type(given).__name__}. Give the path of a file.")
    return Path(given)


@contextmanager
def revoiced(sound: ArrayRecording, orders: Orders) -> Iterator[Revoicing]:
    """A score is aligned to a file, so with one the sound passes through a temporary one."""
    if orders.score is None:
        yield Revoicing(_InMemory(sound), orders)
        return
    with TemporaryDirectory(prefix="rtsynth-") as folder:
        path = Path(folder, "audio.wav")
        with soundfile.SoundFile(path, "w", sound.rate_hz, 1, "FLOAT", format="RF64") as file:
            for chunk in sound.mono():
                file.write(chunk)
        try:
            with open_audio(path) as audio:
                yield Revoicing(audio, orders)
        except RtsynthError as error:
            raise RtsynthError(str(error).replace(str(path), _InMemory.path.name)) from None
