"""Read audio files as one channel of float32. Every command that takes audio reads it here."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from rtsynth.errors import RtsynthError
from rtsynth.files import ffmpeg
from rtsynth.files.decoder import EXPORT_ADVICE, UNKNOWN_LENGTH, Decoder
from rtsynth.files.decoder import Samples as Samples
from rtsynth.files.downmix import mix_weights
from rtsynth.files.sndfile import SndfileDecoder, UnknownFormatError, mended
from rtsynth.files.sound_tracks import choose_track
from rtsynth.files.take import DRY_CHANNEL, is_take
from rtsynth.kernels.sizes import MAX_RATE_HZ, MIN_RATE_HZ

CHUNK_SAMPLES = 1 << 16  # enough to hide the cost of a read, and small enough to stay in the cache
MAX_HOURS = 24  # as long as a track table may be


class AudioInput:
    """An open file, read from start to end as one of its channels or as their mix."""

    def __init__(self, path: Path, decoder: Decoder, channel: int | None) -> None:
        if channel is not None and not 1 <= channel <= decoder.channels:
            has = "1 channel" if decoder.channels == 1 else f"{decoder.channels} channels"
            use = "--in 1" if decoder.channels == 1 else f"--in 1 to --in {decoder.channels}"
            raise RtsynthError(f'Input {channel} does not exist: "{path}" has {has}. Use {use}, or leave --in out.')
        if not MIN_RATE_HZ <= decoder.rate_hz <= MAX_RATE_HZ:
            raise RtsynthError(
                f'"{path}" has a sample rate of {decoder.rate_hz} Hz. Resample it to {MIN_RATE_HZ} to {MAX_RATE_HZ} Hz.'
            )
        self.path = path
        self.rate_hz: int = decoder.rate_hz
        self.length: int = decoder.length  # in samples, as the header has it
        self._decoder = decoder
        self.channel = 1 if decoder.channels == 1 else channel
        self.channel_count: int = 1 if self.channel else decoder.channels  # of those in use
        self._reopen: Callable[[], Decoder] | None = None

    def survey(self, reopen: Callable[[], Decoder]) -> None:
        """Find out what the header does not say. A pipe, which can be read only once, goes without."""
        if self.length == UNKNOWN_LENGTH:
            with closing(reopen()) as decoder:
                self.length = sum(map(len, decoder.pieces(MAX_HOURS * 3600 * self.rate_hz + 1)))
        if self.length > MAX_HOURS * 3600 * self.rate_hz:
            raise RtsynthError(f'"{self.path}" is longer than {MAX_HOURS} hours. Split it into shorter files.')
        self._reopen = reopen

    def chunks(self, size: int = CHUNK_SAMPLES) -> Iterator[Samples]:
        """The rest of the file, in contiguous arrays of `size` samples; the last may be shorter."""
        while parts := [self._to_mono(piece) for piece in self._decoder.pieces(size)]:
            yield np.concatenate(parts)

    def preview(self) -> Iterator[Samples]:
        """The whole file as `chunks` will give it, which this leaves to come. Nothing, of a pipe."""
        return map(self._to_mono, _pieces(self._reopen)) if self._reopen else iter(())

    def unmixed(self, size: int = CHUNK_SAMPLES) -> Iterator[Samples]:
        """As `chunks`, but shaped (samples, channels)."""
        chosen = slice(None) if self.channel is None else slice(self.channel - 1, self.channel)
        while parts := [piece[:, chosen] for piece in self._decoder.pieces(size)]:
            yield np.concatenate(parts)

    @cached_property
    def _weights(self) -> np.ndarray:
        """Found only if the channels are mixed, since that may read the whole file."""
        if self._reopen is None:
            return np.full(self.channel_count, 1 / self.channel_count, np.float32)
        return mix_weights(partial(_pieces, self._reopen), self.channel_count, self.rate_hz)

    def _to_mono(self, channels: Samples) -> Samples:
        if self.channel is not None:
            return channels[:, self.channel - 1].copy()
        with np.errstate(all="ignore"):  # infinite and huge samples are for the engine to reject
            return np.asarray((channels * self._weights).sum(axis=1))


def _pieces(reopen: Callable[[], Decoder]) -> Iterator[Samples]:
    with closing(reopen()) as decoder:
        yield from decoder.pieces()


@contextmanager
def open_audio(path: str | Path, channel: int | None = None) -> Iterator[AudioInput]:
    """Open a file for streaming. `channel` counts from 1; without it the channels are mixed."""
    path = Path(path)
    _check_readable(path)
    with mended(path) as (source, padded):
        decoder, reopen = _first_that_reads(path, source, padded)
        with closing(decoder):
            if channel is None and source.is_file() and is_take(path):
                channel = DRY_CHANNEL
                print(f'"{path}" is a take, so its dry channel is used. --in 2 is the re-voiced one.', file=sys.stderr)
            audio = AudioInput(path, decoder, channel)
            if source.is_file():
                audio.survey(reopen)
            yield audio


def _first_that_reads(path: Path, source: Path, padded: bool) -> tuple[Decoder, Callable[[], Decoder]]:
    """libsndfile, which is exact and reads pipes; or FFmpeg, for what that does not know or would cut short."""
    if not (source.is_file() and ffmpeg.is_needed(source)):
        try:
            return SndfileDecoder(path, source, padded), partial(SndfileDecoder, path, source, padded)
        except UnknownFormatError:
            if not source.is_file():
                raise
    track = choose_track(path)
    return ffmpeg.FfmpegDecoder(path, track, tells=True), partial(ffmpeg.FfmpegDecoder, path, track)


def read_audio(path: str | Path, channel: int | None = None) -> tuple[Samples, int]:
    """A whole file as one channel, and its sample rate in Hz."""
    with open_audio(path, channel) as audio:
        return np.concatenate([np.empty(0, np.float32), *audio.chunks()]), audio.rate_hz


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
