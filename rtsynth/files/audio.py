"""Read audio files as one channel of float32. Every command that takes audio reads it here."""

from __future__ import annotations

import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

from rtsynth.errors import RtsynthError
from rtsynth.files.downmix import mix_weights
from rtsynth.files.mending import Mends, find_mends
from rtsynth.kernels.sizes import MAX_RATE_HZ, MIN_RATE_HZ

Samples = NDArray[np.float32]

CHUNK_SAMPLES = 1 << 16  # enough to hide the cost of a read, and small enough to stay in the cache
EXPORT_ADVICE = "Export it again as WAV, AIFF or FLAC."
PIECE_VALUES = 1 << 18  # over all channels, so that memory does not grow with their number
MAX_HOURS = 24  # as long as a track table may be
POLARITY_S = 30  # of sound: several notes, since a spaced pair of microphones can oppose on one
UNKNOWN_LENGTH = 2**63 - 1  # libsndfile's SF_COUNT_MAX
# Plainer words for the reasons of libsndfile's that say little, or mislead.
REASONS = {
    "unimplemented format": "its encoding is not supported, as with integers of over 32 bits or an unusual codec",
    "No 'data' chunk": "it ends, or is damaged, before the sound begins",
    "not a regular file": "it holds no sound that can be decoded",
    "Format not recognised": "its format is not recognised (AAC, M4A and video are not read)",
}


class _ForwardOnly(soundfile.SoundFile):
    """soundfile seeks after each read if it can, and an MP3 decoder answers a seek with a gap in the sound."""

    def seekable(self) -> bool:
        return False


class _Decoder:
    """One pass through a file's channels. `path` is the name to report, and `source` the file to read."""

    def __init__(self, path: Path, source: Path, padded: bool) -> None:
        self._path, self._source, self._padded = path, source, padded
        self._low_aligned = self._ended = False
        try:
            self.file = _ForwardOnly(native_name(source))
        except soundfile.LibsndfileError as error:
            raise RtsynthError(f'Cannot read "{path}" as audio: {describe(error)}. {EXPORT_ADVICE}') from error
        except TypeError as error:  # soundfile asks for a rate and a format when the name ends in .raw
            raise RtsynthError(f'"{path}" has no header that gives its sample rate. {EXPORT_ADVICE}') from error

    def pieces(self, length: int = sys.maxsize) -> Iterator[Samples]:
        """The next `length` samples, in arrays of bounded size shaped (samples, channels)."""
        while length and len(piece := self._read(min(length, max(PIECE_VALUES // self.file.channels, 1)))):
            length -= len(piece)
            yield piece

    def close(self) -> None:
        self.file.close()

    def _read(self, size: int) -> Samples:
        if self._padded:
            return self._unpad(self.file.read(size, dtype="int32", always_2d=True))
        piece = np.full((0 if self._ended else size, self.file.channels), np.nan, np.float32)
        try:
            return np.asarray(self.file.read(out=piece))
        except soundfile.LibsndfileError as error:
            if self.file.format != "FLAC" or self._has_its_end():
                raise RtsynthError(f'"{self._path}" is damaged: {describe(error)}. {EXPORT_ADVICE}') from error
            self._ended = True  # cut off inside a frame: keep what was decoded before it
            return piece[~np.isnan(piece[:, 0])]

    def _has_its_end(self) -> bool:
        with suppress(soundfile.LibsndfileError), soundfile.SoundFile(native_name(self._source)) as file:
            file.seek(file.frames - 1)
            return bool(file.buffer_read(1, "float32"))
        return False

    def _unpad(self, words: NDArray[np.int32]) -> Samples:
        """The standard puts 24 bits at the top of a word, and ALSA's recorder at the bottom."""
        if (words & 0xFF).any() and np.isin(words >> 24, (0, -1)).all():
            self._low_aligned = True
        return ((words << 8 if self._low_aligned else words) / 2**31).astype(np.float32)


class AudioInput:
    """An open file, read from start to end as one of its channels or as their mix."""

    def __init__(self, path: Path, decoder: _Decoder, channel: int | None) -> None:
        file = decoder.file
        if channel is not None and not 1 <= channel <= file.channels:
            has = "1 channel" if file.channels == 1 else f"{file.channels} channels"
            use = "--in 1" if file.channels == 1 else f"--in 1 to --in {file.channels}"
            raise RtsynthError(f'Input {channel} does not exist: "{path}" has {has}. Use {use}, or leave --in out.')
        if not MIN_RATE_HZ <= file.samplerate <= MAX_RATE_HZ:
            raise RtsynthError(
                f'"{path}" has a sample rate of {file.samplerate} Hz. Resample it to {MIN_RATE_HZ} to {MAX_RATE_HZ} Hz.'
            )
        self.path = path
        self.rate_hz: int = file.samplerate
        self.length: int = file.frames  # in samples, as the header has it
        self._decoder = decoder
        self.channel = 1 if file.channels == 1 else channel
        self.channel_count: int = 1 if self.channel else file.channels  # of those in use
        self._weights = np.full(file.channels, 1 / file.channels, np.float32)

    def survey(self, reopen: Callable[[], _Decoder]) -> None:
        """Find out what the header does not say. A pipe, which can be read only once, goes without."""
        if self.length == UNKNOWN_LENGTH:
            with closing(reopen()) as decoder:
                self.length = sum(map(len, decoder.pieces(MAX_HOURS * 3600 * self.rate_hz + 1)))
        if self.length > MAX_HOURS * 3600 * self.rate_hz:
            raise RtsynthError(f'"{self.path}" is longer than {MAX_HOURS} hours. Split it into shorter files.')
        if self.channel is None:
            with closing(reopen()) as decoder:
                self._weights = mix_weights(decoder.pieces(), self._weights.size, POLARITY_S * self.rate_hz)

    def chunks(self, size: int = CHUNK_SAMPLES) -> Iterator[Samples]:
        """The rest of the file, in contiguous arrays of `size` samples; the last may be shorter."""
        while parts := [self._to_mono(piece) for piece in self._decoder.pieces(size)]:
            yield np.concatenate(parts)

    def unmixed(self, size: int = CHUNK_SAMPLES) -> Iterator[Samples]:
        """As `chunks`, but shaped (samples, channels)."""
        chosen = slice(None) if self.channel is None else slice(self.channel - 1, self.channel)
        while parts := [piece[:, chosen] for piece in self._decoder.pieces(size)]:
            yield np.concatenate(parts)

    def _to_mono(self, channels: Samples) -> Samples:
        if self.channel is not None:
            return channels[:, self.channel - 1].copy()
        with np.errstate(all="ignore"):  # infinite and huge samples are for the engine to reject
            return np.asarray((channels * self._weights).sum(axis=1))


@contextmanager
def open_audio(path: str | Path, channel: int | None = None) -> Iterator[AudioInput]:
    """Open a file for streaming. `channel` counts from 1; without it the channels are mixed."""
    path = Path(path)
    _check_readable(path)
    with _mended(path) as (source, padded), closing(_Decoder(path, source, padded)) as decoder:
        audio = AudioInput(path, decoder, channel)
        if source.is_file():
            audio.survey(lambda: _Decoder(path, source, padded))
        yield audio


@contextmanager
def _mended(path: Path) -> Iterator[tuple[Path, bool]]:
    """The file, or a temporary copy with a true header; and whether its samples are padded."""
    with ExitStack() as cleanup:
        try:
            mends, source = find_mends(path) if path.is_file() else Mends(), path
            if mends.patches:
                source = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="rtsynth-")), "mended")
                with shutil.copyfile(path, source).open("r+b") as copy:
                    for offset, patch in mends.patches.items():
                        copy.seek(offset)
                        copy.write(patch)
        except OSError as error:
            raise RtsynthError(
                f'Cannot read "{path}", or copy it to mend its header: {error.strerror}. '
                "Check its disk, and that the temporary folder has room."
            ) from error
        yield source, mends.padded


def read_audio(path: str | Path, channel: int | None = None) -> tuple[Samples, int]:
    """A whole file as one channel, and its sample rate in Hz."""
    with open_audio(path, channel) as audio:
        return np.concatenate([np.empty(0, np.float32), *audio.chunks()]), audio.rate_hz


def native_name(path: Path) -> str | bytes:
    """A name that soundfile can open even if it is not valid in the system's encoding."""
    return str(path) if os.name == "nt" else os.fsencode(path)


def describe(error: soundfile.LibsndfileError) -> str:
    """libsndfile's reason, fit for the middle of a sentence."""
    reason = error.error_string.removeprefix("Error : ").rstrip(". ") or "its data cannot be decoded"
    return next((plain for words, plain in REASONS.items() if words in reason), reason)


def _check_readable(path: Path) -> None:
    """libsndfile calls all of these "System error"."""
    if os.path.isdir(path):
        raise RtsynthError(f'"{path}" is a folder. Name an audio file in it.')
    if not os.path.exists(path):
        raise RtsynthError(f'There is no file "{path}". Check its name and folder.')
    if not os.access(path, os.R_OK):
        raise RtsynthError(f'You may not read "{path}". Check its permissions.')
    if os.path.isfile(path) and not os.path.getsize(path):
        raise RtsynthError(f'"{path}" is empty: it has 0 bytes. {EXPORT_ADVICE}')
