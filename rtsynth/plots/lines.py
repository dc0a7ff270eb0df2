"""`--plot` for `melody` and `streams`: the lines that were found, on the input's spectrogram."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from rtsynth.files.recording import Recording
from rtsynth.kernels.frame import Frame
from rtsynth.offline.curves import Curve
from rtsynth.plots.tracks import DOTS_PER_INCH, MOST_COLUMNS, SIZE_INCHES, VOICE_COLOURS, Spectrogram

WINDOW_S = 0.16  # parts the notes of a chord
HEADROOM = 1.5  # over the highest pitch
LOWEST_TOP_HZ = 800.0
_DRAWING = threading.Lock()  # matplotlib's fonts are shared between threads


def draw_lines(path: Path, file_format: str, recording: Recording, lines: Mapping[str, Curve]) -> None:
    from matplotlib.figure import Figure

    spectrogram = Spectrogram(recording.rate_hz, WINDOW_S)
    length_s = max(recording.length / recording.rate_hz, WINDOW_S)
    for chunk in recording.mono():
        spectrogram.add(chunk)
    frames = np.zeros(2 * MOST_COLUMNS, Frame)
    frames["time_s"] = np.linspace(0, length_s, len(frames))
    for voice, curve in enumerate(lines.values()):
        curve.fill(frames, voice)
    continues = np.diff(frames["note"], axis=0, prepend=frames["note"][:1]) == 0
    f0_hz = np.where(frames["f0_hz"] > 0, frames["f0_hz"], np.nan)
    top_hz = min(max(HEADROOM * float(frames["f0_hz"].max()), LOWEST_TOP_HZ), recording.rate_hz / 2)
    with _DRAWING:
        figure = Figure(SIZE_INCHES, dpi=DOTS_PER_INCH, layout="constrained")
        axes = figure.subplots()
        spectrogram.draw(axes, top_hz)
        for voice, (name, colour) in enumerate(zip(lines, VOICE_COLOURS, strict=False)):
            axes.plot(frames["time_s"], np.where(continues, f0_hz, np.nan)[:, voice], color=colour, label=name)
            axes.plot(frames["time_s"], np.where(continues, np.nan, f0_hz)[:, voice], ".", color=colour, markersize=2)
        axes.set(xlabel="Time (s)", ylabel="Frequency (Hz)", xlim=(0, length_s), ylim=(0, top_hz))
        axes.legend(loc="lower right", bbox_to_anchor=(1, 0.99), ncols=len(lines), frameon=False)
        figure.savefig(path, format=file_format)
