"""How much later a change of note is heard through a preset's ringing body than without it."""

from __future__ import annotations

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.rigs.material import NOTE_MS, Example, legato, notes
from benchmarks.rigs.scoring import MS
from benchmarks.rigs.settings import Settings, UnavailableError
from benchmarks.rigs.signals import RATE_HZ, Samples, Values
from benchmarks.rigs.table import table
from rtsynth.engine.processor import Processor
from rtsynth.instruments.library import find_preset
from rtsynth.instruments.writer import preset_to_yaml

DEFAULT_SECONDS = 30.0
PRESETS = ("erhu", "violin", "cello")
WINDOW_MS, SEARCH_MS = 8, 60


def run(settings: Settings) -> str:
    if not (choices := notes("violin", "violin", settings.corpus)):
        raise UnavailableError("the corpus has no notes/violin")
    line, rows = legato(choices, settings.seconds or DEFAULT_SECONDS), []
    for name in PRESETS:
        with_ms, without_ms = with_and_without_ms(name, line)
        figures = (np.median(without_ms), np.median(with_ms), *np.percentile(with_ms - without_ms, [50, 90]))
        rows.append([name, *(f"{ms:.1f}" for ms in figures)])
    header = ["Preset", "Without the ring", "With it", "Later by", "Later by, 90th percentile"]
    return table("Median ms until the new note outweighs the old in the output", header, rows)


def with_and_without_ms(name: str, line: Example) -> tuple[Values, Values]:
    with TemporaryDirectory() as folder:
        bare = Path(folder, "bare.yaml")
        bare.write_text(preset_to_yaml(find_preset(name).model_copy(update={"ring": None})), encoding="utf-8")
        ringing, still = (Processor(RATE_HZ, preset, "violin").process(line.sound) for preset in (name, bare))
    return hand_overs_ms(ringing, line.f0_hz), hand_overs_ms(still, line.f0_hz)


def hand_overs_ms(sound: Samples, f0_hz: Values) -> Values:
    """For each change, when the sound first repeats better at the new period than at the old."""
    times_ms, offsets = [], np.arange(SEARCH_MS * MS)
    for change_ms in range(NOTE_MS, f0_hz.size - SEARCH_MS, NOTE_MS):
        old, new = (_unlike(sound, change_ms * MS + offsets, RATE_HZ / f0_hz[change_ms + ms]) for ms in (-10, 10))
        times_ms.append(np.argmax(np.r_[new < old, True]) / MS)
    return np.array(times_ms)


def _unlike(sound: Samples, places: np.ndarray, period: float) -> Values:
    """The power of the difference across one period, in a window centred on each place."""
    wide = np.arange(places[0] - WINDOW_MS * MS // 2, places[-1] + WINDOW_MS * MS // 2)
    near = np.arange(wide[0] - round(period), wide[-1] + round(period))
    before, after = (np.interp(wide + side * period / 2, near, sound[near]) for side in (-1, 1))
    return np.convolve((after - before) ** 2, np.hanning(WINDOW_MS * MS), "valid")
