"""Chords in the studio: the notes that `hindsight` finds, measured and given out to the voices."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.ndimage import maximum_filter1d
from scipy.signal import resample_poly

from rtsynth.engine.sources import Source
from rtsynth.hindsight import features
from rtsynth.hindsight.lines import Line, lines_in
from rtsynth.hindsight.measure import Measured, measured
from rtsynth.hindsight.network import judge
from rtsynth.instruments.notes import hz_to_note
from rtsynth.kernels.analysis.chords.voices import APART
from rtsynth.kernels.base import TINY
from rtsynth.kernels.frame import Frame
from rtsynth.kernels.sizes import MAX_VOICES, MIDI_NOTES
from rtsynth.score.guide import Guide
from rtsynth.studio.passes import Stretch

GATE_FRAMES = 25  # a note needs the live gate to have opened within a quarter of a second: it knows the room
NEVER = -100.0  # log odds


class Heard(NamedTuple):
    """A note, with a value for each hop from its start."""

    start: int
    hz: np.ndarray
    power: np.ndarray
    partials: np.ndarray


def notes_in(stretch: Stretch, rate_hz: int, source: Source, voices: int, guide: Guide | None) -> list[Heard]:
    hop_s = stretch.samples.size / len(stretch.live) / rate_hz
    odds = judge(resample_poly(stretch.samples, features.RATE_HZ, rate_hz)).played
    times_s = features.HOP_S * np.arange(len(odds))
    if guide:
        odds = odds + _written_odds(guide, stretch.start_s + times_s)
    lowest, highest = hz_to_note([source.lowest_hz, source.highest_hz])
    is_open = (stretch.live["f0_hz"].any(axis=1) | (stretch.live["stroke"] > 0)).take(
        (times_s / hop_s).astype(int), mode="clip"
    )
    may_sound = np.outer(
        maximum_filter1d(is_open, GATE_FRAMES), (lowest <= features.NOTES) & (highest >= features.NOTES)
    )
    lines = lines_in(np.where(may_sound, odds, NEVER), voices)
    found = zip(lines, measured(stretch.samples, rate_hz, lines), strict=True)
    return [_by_hop(line, values, hop_s) for line, values in found]


def _written_odds(guide: Guide, times_s: np.ndarray) -> np.ndarray:
    keys = np.rint(features.NOTES - hz_to_note(guide.tuning_hz) + hz_to_note(440.0)).astype(int)
    odds = np.zeros((times_s.size, MIDI_NOTES), np.float32)
    for row, time_s in zip(odds, times_s, strict=True):
        expected, row[:] = guide.expected(time_s)
        row[list(expected)] = list(expected.values())
    return odds[:, keys]


def _by_hop(line: Line, values: Measured, hop_s: float) -> Heard:
    """Hop n ends at (n + 1) * hop_s. A note reaches half a frame beyond its first and its last."""
    start, stop = (round((frame - 0.5) * features.HOP_S / hop_s) - 1 for frame in (line.start, line.frames.stop))
    frames = np.arange(line.notes.size)
    places = ((np.arange(start, stop) + 1) * hop_s / features.HOP_S - line.start).clip(0, frames[-1])
    hz = make_interp_spline(frames, values.hz, min(3, frames[-1]))(places)
    amplitudes = make_interp_spline(frames, values.amplitudes, 1)(places).astype(np.float32)
    power = np.square(amplitudes).sum(axis=1) + TINY
    return Heard(start, hz, power, amplitudes / np.sqrt(power)[:, None])


class Voices:
    """Gives notes to voices, stretch after stretch. A note that crosses a seam stays in its voice."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._last_hz = np.zeros(MAX_VOICES)  # in the last frame that was kept

    def frames(self, notes: list[Heard], kept: slice, input_level: np.ndarray) -> np.ndarray:
        """The kept frames. `note` is 1 where a note begins, and 0 elsewhere. There are voices enough for `notes`."""
        first, last, _ = kept.indices(input_level.size)
        frames = np.zeros(last - first, Frame)
        frames["input_level"] = input_level[kept]
        pieces = [
            Heard(begins - first, *(values[begins - note.start : ends - note.start] for values in note[1:]))
            for note in notes
            if (begins := max(note.start, first)) < (ends := min(note.start + note.hz.size, last))
        ]
        for piece in sorted(pieces, key=lambda piece: (piece.start, not self._held(piece.hz[0]).any())):
            self._place(frames, piece)
        shares = frames["level"] / (frames["level"].sum(axis=1, keepdims=True) + TINY)
        frames["level"] = frames["input_level"][:, None] * np.sqrt(shares)
        self._last_hz = frames["f0_hz"][-1].copy()
        return frames

    def _held(self, hz: float) -> np.ndarray:
        return np.abs(self._last_hz[: self._count] - hz) < APART * hz

    def _place(self, frames: np.ndarray, note: Heard) -> None:
        """Notes come in order of their starts, and each takes the free voice that was last nearest its pitch."""
        is_free, at = frames["f0_hz"][note.start, : self._count] == 0, slice(note.start, note.start + note.hz.size)
        voice = int(np.argmin(np.where(is_free, np.abs(self._last_hz[: self._count] - note.hz[0]), np.inf)))
        frames["note"][note.start, voice] = note.start > 0 or not self._held(note.hz[0])[voice]
        frames["f0_hz"][at, voice], frames["level"][at, voice], frames["partials"][at, voice] = note[1:]
        self._last_hz[voice] = note.hz[-1]
