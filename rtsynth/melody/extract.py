"""From a recording to its melody, a stretch at a time."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.signal import resample_poly

from rtsynth.files.recording import ArrayRecording, Recording
from rtsynth.instruments.notes import note_to_hz
from rtsynth.melody import features, hmm, passes
from rtsynth.melody.grid import HOP, HOP_S, RATE_HZ, centres
from rtsynth.melody.leads import SINGING, find_lead
from rtsynth.melody.top_part import top_part
from rtsynth.melody.vote import vote
from rtsynth.offline.curves import Curve
from rtsynth.offline.overlap import overlapping
from rtsynth.offline.spectra import at_harmonics, level_of, spectra

STRETCH_S = 40  # whole seconds, so that a stretch starts on a sample and on a frame at any rate
MARGIN_S = 3  # seen on each side: more than the network and the level reach
LEVEL_HARMONICS = 8  # hold nearly all of a voice's power; higher ones would add more of the backing than of it
SILENT = 1e-5  # RMS: under the last bit of a CD


class Melody(NamedTuple):
    """Arrays with an entry every 20 ms."""

    time_s: np.ndarray
    f0_hz: np.ndarray  # the best guess, even where the lead rests
    voiced: np.ndarray  # whether it sings or plays
    level: np.ndarray  # RMS of the mix at the pitch's harmonics, with full scale at 1

    def _curve(self) -> Curve:
        return Curve.of(self.time_s[self.voiced], self.f0_hz[self.voiced], self.level[self.voiced], HOP_S)


class Voters(NamedTuple):
    forward: np.ndarray
    backward: np.ndarray
    belief: hmm.Belief


def extract_melody(audio: ArrayLike, rate: int, *, lead: str = SINGING) -> Melody:
    """Find the melody in a mix.

    Args:
        audio: floats with full scale at 1, shaped (samples,) or (samples, channels).
        rate: sample rate in Hz, 8,000 to 192,000.
        lead: "singing", or "instrument" for the top part of those that are played.

    Returns:
        Arrays `time_s`, `f0_hz`, `voiced` and `level`, with an entry every 20 ms.

    Raises:
        RtsynthError: for a bad argument, with the cause and the cure.
    """
    return melody_of(ArrayRecording(audio, rate), find_lead(lead))


def melody_of(recording: Recording, lead: str, advance: Callable[[float], None] = lambda share: None) -> Melody:
    """`advance` is told each share of the work as it is done."""
    rate_hz, parts = recording.rate_hz, [np.zeros((3, 0))]
    for piece in overlapping(recording.mono(), STRETCH_S * rate_hz, MARGIN_S * rate_hz):
        heard = piece.samples[piece.kept].size
        first = piece.kept.start * RATE_HZ // (rate_hz * HOP)
        count = -(-heard * RATE_HZ // (rate_hz * HOP))
        parts.append(_in_stretch(prepared(piece.samples, rate_hz), lead)[:, first : first + count])
        advance(heard / max(recording.length, heard))
    f0_hz, voiced, level = np.hstack(parts)
    return Melody(HOP_S * np.arange(f0_hz.size), f0_hz, voiced > 0, level)


def prepared(samples: np.ndarray, rate_hz: int) -> np.ndarray:
    """At the working rate, without an offset, and a whole number of hops long."""
    resampled = resample_poly(samples - samples.mean(dtype=float), RATE_HZ, rate_hz).astype(np.float32)
    return np.pad(resampled, (0, -resampled.size % HOP))


def voters(samples: np.ndarray, model: Mapping[str, np.ndarray]) -> Voters:
    heard = passes.evidence(samples)
    return Voters(
        passes.track(heard), passes.track_reversed(samples), hmm.believe(features.bands(samples, heard), model)
    )


def _sung(samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    heard = voters(samples, hmm.shipped_model())
    return note_to_hz(vote(*heard)), hmm.voicing(heard.belief.sung)


def _in_stretch(samples: np.ndarray, lead: str) -> np.ndarray:
    """Rows of pitch, voicing and level."""
    f0_hz, voiced = _sung(samples) if lead == SINGING else top_part(samples)
    mix = spectra(samples, RATE_HZ, centres(samples), passes.WINDOW_S)
    level = level_of(at_harmonics(mix, np.arange(f0_hz.size), f0_hz, LEVEL_HARMONICS))
    return np.array([f0_hz, voiced & (level > SILENT), level])
