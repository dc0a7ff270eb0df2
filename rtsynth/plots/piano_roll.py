"""`track --plot`: the pitch on the input's spectrogram, and under it the notes on a piano roll."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from rtsynth.instruments.notes import A4_HZ, A4_NOTE, hz_to_note, note_name, note_to_hz
from rtsynth.midi.mpe import PITCH, TIME_S
from rtsynth.midi.transcript import PlayedNote, Transcript
from rtsynth.plots.tracks import DOTS_PER_INCH, VOICE_COLOURS, WINDOW_S, Spectrogram, Thinned, draw_tracks

if TYPE_CHECKING:
    from matplotlib.axes import Axes

WIDTH_INCHES, SPECTROGRAM_INCHES, MARGIN_INCHES = 12, 2.4, 0.5
KEY_INCHES, TALLEST_ROW_INCHES = 0.115, 4.5  # a key is as high as its name, until a row would fill the screen
ROW_S, ROW_NOTES, MOST_ROWS = 30, 70, 8  # the roll wraps like a score, at whichever comes first
FEWEST_KEYS = 14
SPECTROGRAM_SEMITONES = 24  # over the highest note: its first four partials
SPECTROGRAM_ALPHA = 0.5  # pale, so that the quick notes of a long take stand out on it
NAME_POINTS = 7
LETTER_INCHES = 0.06
CURVE_POINTS = 4000  # in a row: several for each pixel
BAR_HEIGHT, BAR_ALPHA = 0.9, 0.4
BLACK_KEY_COLOUR, OCTAVE_COLOUR, CURVE_COLOUR = "#f0f0f0", "#bbbbbb", "#222222"


class Roll:
    def __init__(self, rate_hz: int) -> None:
        self.transcript = Transcript([], A4_HZ)
        self._heard, self._frames = Spectrogram(rate_hz), Thinned()

    def add(self, frames: np.ndarray, heard: np.ndarray) -> None:
        """The next stretch of frames (see `kernels.frame`) and of input."""
        self._frames.add(frames)
        self._heard.add(heard)

    def save(self, path: Path, file_format: str) -> None:
        from matplotlib.figure import Figure

        notes, reference_hz = self.transcript
        length_s = max(self._heard.samples / self._heard.rate_hz, WINDOW_S)
        count = min(math.ceil(max(length_s / ROW_S, len(notes) / ROW_NOTES)), MOST_ROWS)
        spans_s = list(pairwise(np.linspace(0, length_s, count + 1).tolist()))
        rows = [[note for note in notes if note.start_s < end_s and note.end_s > start_s] for start_s, end_s in spans_s]
        heights = [SPECTROGRAM_INCHES, *(min(KEY_INCHES * len(_keys(row)), TALLEST_ROW_INCHES) for row in rows)]
        size = WIDTH_INCHES, sum(heights) + MARGIN_INCHES * (1 + len(heights))
        figure = Figure(size, dpi=DOTS_PER_INCH, layout="constrained")
        above, *below = figure.subplots(len(heights), height_ratios=heights)
        self._draw_pitch(above, length_s)
        for axes, row, span_s in zip(below, rows, spans_s, strict=True):
            _draw_keyboard(axes, _keys(row))
            _draw_notes(axes, row, span_s, reference_hz)
        below[0].set_title(f"Notes, at A = {reference_hz:.1f} Hz" if notes else "No notes were heard", loc="left")
        below[-1].set_xlabel("Time (s)")
        figure.savefig(path, format=file_format)

    def _draw_pitch(self, axes: Axes, length_s: float) -> None:
        keys = _keys(self.transcript.notes)
        bottom_hz, top_hz = note_to_hz([keys.start - 1, keys.stop + SPECTROGRAM_SEMITONES]).tolist()
        top_hz = min(top_hz, self._heard.rate_hz / 2)
        axes.set_yscale("log")
        axes.set(ylabel="Frequency (Hz)", xlim=(0, length_s), ylim=(bottom_hz, top_hz))
        self._heard.draw(axes, top_hz)
        for image in axes.images:
            image.set_alpha(SPECTROGRAM_ALPHA)
        if len(self._frames.rows):
            draw_tracks(axes, self._frames.rows)
        octaves_hz = [hz for hz in A4_HZ * 2.0 ** np.arange(-4, 6) if bottom_hz <= hz <= top_hz]
        axes.set_yticks(octaves_hz, [f"{hz:g}" for hz in octaves_hz])
        axes.minorticks_off()
        axes.set_title("Input", loc="left")


def _keys(notes: Sequence[PlayedNote]) -> range:
    """Those of the notes, with at least one to spare on each side."""
    used = [note.key for note in notes] or [A4_NOTE]
    spare = max((FEWEST_KEYS - max(used) + min(used)) // 2, 1)
    return range(min(used) - spare, max(used) + spare + 1)


def _draw_keyboard(axes: Axes, keys: range) -> None:
    """Names the white keys, or where they would crowd, each C and G."""
    white = [key for key in keys if "#" not in note_name(key)]
    for key in keys:
        if key not in white:
            axes.axhspan(key - 0.5, key + 0.5, color=BLACK_KEY_COLOUR, linewidth=0, zorder=0)
        elif note_name(key)[0] == "C":
            axes.axhline(key - 0.5, color=OCTAVE_COLOUR, linewidth=0.6, zorder=0)
    is_crowded = KEY_INCHES * len(keys) > TALLEST_ROW_INCHES
    named = [key for key in white if not is_crowded or note_name(key)[0] in "CG"]
    axes.set_yticks(named, map(note_name, named), fontsize=NAME_POINTS)
    axes.set_ylim(keys.start - 0.5, keys.stop - 0.5)


def _draw_notes(axes: Axes, notes: Sequence[PlayedNote], span_s: tuple[float, float], reference_hz: float) -> None:
    """Bars, with the pitch as it was played drawn over them."""
    from matplotlib.collections import LineCollection, PolyCollection

    corners = (np.array([0, 0, 1, 1]), BAR_HEIGHT * np.array([-0.5, 0.5, 0.5, -0.5]))
    bars = [np.c_[np.take((note.start_s, note.end_s), corners[0]), note.key + corners[1]] for note in notes]
    colours = [VOICE_COLOURS[note.voice] for note in notes]
    faces = [(colour, BAR_ALPHA) for colour in colours]
    axes.add_collection(PolyCollection(bars, facecolors=faces, edgecolors=colours, linewidths=0.7), autolim=False)
    stride = 1 + sum(len(note.tones) for note in notes) // CURVE_POINTS
    sharp = hz_to_note(reference_hz) - A4_NOTE
    curves = [note.tones[::stride, [TIME_S, PITCH]] - (0, sharp) for note in notes]
    axes.add_collection(LineCollection(curves, colors=CURVE_COLOUR, linewidths=0.6), autolim=False)
    axes.set_xlim(*span_s)
    _name(axes, notes, span_s)


def _name(axes: Axes, notes: Sequence[PlayedNote], span_s: tuple[float, float]) -> None:
    """By each bar that is as wide as a letter: over it, or under it if another bar is there. Names do not overlap."""
    letter_s, free_from_s = LETTER_INCHES * (span_s[1] - span_s[0]) / WIDTH_INCHES, dict[int, float]()
    starts_s, ends_s, keys = np.reshape([(note.start_s, note.end_s, note.key) for note in notes], (-1, 3)).T
    for note in notes:
        start_s, name = max(note.start_s, span_s[0]), note_name(note.key)
        end_s = start_s + len(name) * letter_s
        if note.end_s - start_s <= letter_s or end_s > span_s[1]:
            continue
        taken = keys[(starts_s < end_s) & (ends_s > start_s)]
        for key in (note.key + 1, note.key - 1):
            if key not in taken and free_from_s.get(key, 0) <= start_s:
                axes.text(start_s, key, name, fontsize=NAME_POINTS, va="center_baseline", in_layout=False)
                free_from_s[key] = end_s
                break
