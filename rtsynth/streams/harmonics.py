"""The amplitude of each pitch's harmonics at each microphone, and how much of it is that pitch's own."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.signal import resample_poly

from rtsynth.files.recording import Recording
from rtsynth.offline.overlap import overlapping
from rtsynth.offline.spectra import at_harmonics, own_shares, spectra
from rtsynth.streams.pitches import Pitches

COUNT = 50  # the paper's
RATE_HZ = 24_000
WINDOW_S = 0.085  # parts harmonics that are 25 Hz apart, and is shorter than a quick note
STRETCH_S, MARGIN_S = 10, 1


class Harmonics(NamedTuple):
    f0_hz: np.ndarray
    amplitude: np.ndarray  # [pitch, harmonic, channel]
    own: np.ndarray  # [pitch, harmonic]: the expected share of the power; 0 above the recording's band


def measure(
    recording: Recording,
    pitches: Pitches,
    advance: Callable[[float], None] = lambda share: None,
    is_sure: np.ndarray | None = None,
) -> Iterator[Harmonics]:
    """For all the pitches in order, a stretch at a time. One that is not sure takes no share of another's."""
    rate_hz, is_sure = recording.rate_hz, np.ones(pitches.f0_hz.size, bool) if is_sure is None else is_sure
    for piece in overlapping(recording.channels(), STRETCH_S * rate_hz, MARGIN_S * rate_hz):
        edges_s = [(piece.start + edge) / rate_hz for edge in (piece.kept.start, piece.kept.stop)]
        here = pitches.pick(within := slice(*np.searchsorted(pitches.time_s, edges_s)))
        moments_s, frame = np.unique(here.time_s - piece.start / rate_hz, return_inverse=True)
        amplitudes = [
            at_harmonics(spectra(channel, RATE_HZ, np.rint(moments_s * RATE_HZ), WINDOW_S), frame, here.f0_hz, COUNT)
            for channel in resample_poly(piece.samples, RATE_HZ, rate_hz).T
        ]
        in_band = np.outer(here.f0_hz, np.arange(1, COUNT + 1)) < min(rate_hz, RATE_HZ) / 2
        together = here.frames()[frame]
        shares = (together >= 0) & (is_sure[within][together] | (together == np.arange(frame.size)[:, None]))
        own = own_shares(here.f0_hz, here.f0_hz[together] * shares, COUNT)
        yield Harmonics(here.f0_hz, np.stack(amplitudes, axis=-1), own * in_band)
        advance(len(piece.samples[piece.kept]) / max(recording.length, len(piece.samples)))
