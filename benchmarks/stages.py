"""Processor time by stage: the engine's own kernels in its own order, with the clock read between them."""

from __future__ import annotations

import numpy as np

from benchmarks.rigs.clock import HEADER, PASSES, TIMED_S, figures, now_ns, require_clock
from benchmarks.rigs.material import playing
from benchmarks.rigs.settings import Settings
from benchmarks.rigs.signals import BLOCK, RATE_HZ, Samples, Values
from benchmarks.rigs.table import table
from rtsynth.engine.processor import Processor
from rtsynth.errors import RtsynthError
from rtsynth.kernels.analysis.analyser import may_sound, take_input, write_line
from rtsynth.kernels.analysis.pitch.features import describe
from rtsynth.kernels.analysis.pitch.shortlist import draw_up
from rtsynth.kernels.analysis.pitch.tracker import hear_judge, listen, pitch_hz
from rtsynth.kernels.base import entry, realtime
from rtsynth.kernels.controls import GATE_DB, INPUT_GAIN
from rtsynth.kernels.dsp.history import past
from rtsynth.kernels.engine import Engine, _sound, admit, leave
from rtsynth.kernels.lockfree.atomics import record_at
from rtsynth.kernels.sizes import HOP

STAGES = (
    "Input and limiter",
    "Resampler and filters",
    "Spectra, peaks and WGCDV",
    "Shortlist and its features",
    "Judge",
    "Fine pitch, gate, levels and partial tracks",
    "Controls, bank, noise and mixer",
)
SAME_WITHIN = 0.01  # of the output's RMS: two compilations may round differently


def run(settings: Settings) -> str:
    require_clock()
    rows = []
    for source in ("violin", "cello"):
        sound = playing(source, settings.corpus, settings.seconds or TIMED_S)
        least_ns = np.min([stage_times_ns(sound, source) for _ in range(PASSES)], axis=0)
        for stage, times_ns in zip((*STAGES, "All"), (*least_ns.T, least_ns.sum(axis=1)), strict=True):
            rows.append([source, stage, *figures(times_ns), f"{100 * times_ns.sum() / least_ns.sum():.0f}"])
    title = f"A block of {BLOCK} samples at {RATE_HZ} Hz, played as erhu"
    return table(title, ["Source", "Stage", *HEADER, "Share (%)"], rows)


def stage_times_ns(sound: Samples, source: str) -> Values:
    """[block, stage]. Refuses to give figures unless the stages made the engine's own output."""
    sound = sound[: sound.size // BLOCK * BLOCK]
    processor, out, times_ns = (
        Processor(RATE_HZ, "erhu", source),
        np.zeros_like(sound),
        np.zeros((sound.size // HOP, len(STAGES))),
    )
    _time_hops(processor._address, sound, out, times_ns)
    real = Processor(RATE_HZ, "erhu", source).process(sound)
    if np.std(out - real) > SAME_WITHIN * np.std(real):
        raise RtsynthError("The timed stages no longer sound like the engine. Update benchmarks/stages.py to match it.")
    return times_ns.reshape(-1, BLOCK // HOP, len(STAGES)).sum(axis=1)


@entry
def _time_hops(address: int, sound: Samples, out: Samples, times_ns: Values) -> None:
    engine = record_at(address, Engine)
    path, control, analysis = engine.path, engine.controls.value, engine.path.analysis
    tracker, bands, judge = analysis.tracker, analysis.bands, engine.knowledge.judge
    line, shortlist = tracker.line, tracker.shortlist
    for hop in range(len(times_ns)):
        laps, start = times_ns[hop], now_ns()
        admit(sound[hop * HOP : (hop + 1) * HOP], path.heard[:])
        leave(path, 0, out[hop * HOP : (hop + 1) * HOP], path.side[:HOP])
        start = _lap(laps, 0, start)
        take_input(analysis, path.heard[:HOP], control[INPUT_GAIN])
        start = _lap(laps, 1, start)
        is_judged = listen(tracker, bands, may_sound(analysis, control[GATE_DB], path.frame))
        start = _lap(laps, 2, start)
        if is_judged:
            draw_up(shortlist, line, past(bands.plain), tracker.candidates.hz[:])
            describe(tracker.description, shortlist, line, tracker.candidates, bands)
            start = _lap(laps, 3, start)
            hear_judge(tracker, judge)
            start = _lap(laps, 4, start)
        write_line(analysis, pitch_hz(tracker, bands), path.frame)
        start = _lap(laps, 5, start)
        _sound(engine, path.frame)
        _lap(laps, 6, start)


@realtime
def _lap(laps_ns: Values, stage: int, start_ns: int) -> int:
    end_ns = now_ns()
    laps_ns[stage] = end_ns - start_ns
    return end_ns
