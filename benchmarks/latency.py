"""How long after a change of note each tracker has the new pitch, by pitch. No sound card is included."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.rigs.material import NOTE_MS, Example, legato, notes
from benchmarks.rigs.peers import Tracks
from benchmarks.rigs.scoring import settling_ms
from benchmarks.rigs.settings import Settings, UnavailableError
from benchmarks.rigs.signals import Values
from benchmarks.rigs.table import table
from benchmarks.rigs.trackers import track_all

DEFAULT_SECONDS = 40.0
SOURCES = ("violin", "cello")
PLOT = "latency.png"
C0_HZ = 15.89  # a quarter-tone flat, so that a flat C stays in its octave
PLOT_BANDS_PER_OCTAVE = 2


@dataclass
class Changes:
    pitch_hz: Values  # of each new note
    times_ms: dict[str, Values]  # by tracker, at its best setting


def run(settings: Settings) -> str:
    found = {source: choices for source in SOURCES if (choices := notes(source, source, settings.corpus))}
    if not found:
        raise UnavailableError("the corpus has no notes/violin or notes/cello")
    takes = [legato(choices, settings.seconds or DEFAULT_SECONDS) for choices in found.values()]
    heard = track_all([take.sound for take in takes], list(found))
    results = dict(zip(found, map(_changes, takes, heard), strict=True))
    parts = [_table(source, changes) for source, changes in results.items()]
    if settings.plots:
        _plot(results, settings.plots / PLOT)
        parts.append(f"![Median time to a new note against its pitch, for each tracker]({PLOT})")
    return "\n\n".join(parts)


def _changes(take: Example, heard: dict[str, Tracks]) -> Changes:
    times_ms = {}
    for name, tracks in heard.items():
        tried = {setting: settling_ms(hz, take.f0_hz, NOTE_MS) for setting, hz in tracks.items()}
        best = min(tried, key=lambda setting: np.minimum(tried[setting], NOTE_MS).mean())
        times_ms[f"{name}, {best}" if best else name] = tried[best]
    return Changes(np.median(take.f0_hz.reshape(-1, NOTE_MS)[1:], axis=1), times_ms)


def _bands(pitch_hz: Values, per_octave: int) -> dict[int, np.ndarray]:
    """Which notes lie in each band, counted from C0."""
    band = np.floor(per_octave * np.log2(pitch_hz / C0_HZ)).astype(int)
    return {int(number): band == number for number in np.unique(band)}


def _percentile(times_ms: Values, percent: int = 50) -> float:
    return float(np.percentile(times_ms, percent, method="higher"))


def _table(source: str, changes: Changes) -> str:
    octaves, rows = _bands(changes.pitch_hz, 1), []
    for name, times_ms in ({"Two periods": 2000 / changes.pitch_hz} | changes.times_ms).items():
        figures = [*(_percentile(times_ms[inside]) for inside in octaves.values())]
        figures += [_percentile(times_ms), _percentile(times_ms, 90)]
        rows.append([name, *(f"{ms:.0f}" if ms < np.inf else "never" for ms in figures), str(np.isinf(times_ms).sum())])
    header = ["Tracker", *(f"C{octave}-B{octave}" for octave in octaves), "All", "90th percentile", "Notes missed"]
    return table(
        f"{source.capitalize()}: median ms to the new note, over {changes.pitch_hz.size} changes", header, rows
    )


def _plot(results: dict[str, Changes], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 4.5), layout="constrained")
    panels = figure.subplots(1, len(results), squeeze=False)[0]
    for axes, (source, changes) in zip(panels, results.items(), strict=True):
        bands = _bands(changes.pitch_hz, PLOT_BANDS_PER_OCTAVE).values()
        centres_hz = np.array([np.median(changes.pitch_hz[inside]) for inside in bands])
        for name, times_ms in changes.times_ms.items():
            axes.plot(centres_hz, [_percentile(times_ms[inside]) for inside in bands], marker="o", label=name)
        axes.plot(centres_hz, 2000 / centres_hz, "k--", label="Two periods")
        axes.set(xscale="log", title=source.capitalize(), xlabel="New note (Hz)", ylabel="Median (ms)", ylim=(0, None))
        axes.set_xticks(centres_hz, [f"{hz:.0f}" for hz in centres_hz])
        axes.minorticks_off()
        axes.grid(alpha=0.3)
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=2, frameon=False)
    figure.savefig(path, dpi=100)
