"""rtsynth's tracker taken apart, so that each part's worth shows, and a way to run it beside the peers."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from multiprocessing import get_context

import numpy as np

from benchmarks.rigs import peers
from benchmarks.rigs.peers import Tracker, Tracks
from benchmarks.rigs.scoring import MS, held, sine_pitch
from benchmarks.rigs.signals import RATE_HZ, Samples, Values
from rtsynth.engine.processor import Processor
from rtsynth.engine.sources import find_source
from rtsynth.kernels.analysis import bands
from rtsynth.kernels.analysis.bands import Bands, take_in
from rtsynth.kernels.analysis.pitch import candidates, wgcdv
from rtsynth.kernels.analysis.pitch.candidates import WINDOWS, Candidates, propose
from rtsynth.kernels.analysis.pitch.wgcdv import Wgcdv, elect
from rtsynth.kernels.base import entry
from rtsynth.kernels.dsp import spectrum
from rtsynth.kernels.dsp.spectrum import Spectrum, measure
from rtsynth.kernels.lockfree.atomics import record_at
from rtsynth.kernels.records import Record, allocate
from rtsynth.kernels.sizes import HOP
from rtsynth.studio.player import Studio

PAPER_WINDOW = 2048
PAPER_HOP = PAPER_WINDOW // 2


class Paper(Record):
    spectrum: Spectrum
    wgcdv: Wgcdv


class Front(Record):
    bands: Bands
    candidates: Candidates


def paper(sound: Samples, source: str) -> Tracks:
    memory, limits = allocate(Paper), find_source(source)
    spectrum.prepare(memory[0].spectrum, np.hamming(PAPER_WINDOW), RATE_HZ, candidates.WIDE_TOP_HZ, padding=1.0)
    wgcdv.prepare(memory[0].wgcdv, limits.lowest_hz, limits.highest_hz)
    hz = np.zeros(sound.size // PAPER_HOP, np.float32)
    _elect_frames(memory.ctypes.data, np.pad(sound, (PAPER_WINDOW - PAPER_HOP, 0)), hz)
    return {"": held(hz, PAPER_HOP, sound.size)}


def wgcdv_alone(sound: Samples, source: str) -> Tracks:
    """Each of the engine's windows counts as a setting, since choosing between them is the judge's work."""
    memory, limits = allocate(Front), find_source(source)
    bands.prepare(memory[0].bands, RATE_HZ, limits.lowest_hz)
    candidates.prepare(memory[0].candidates, RATE_HZ, limits.lowest_hz, limits.highest_hz)
    hz = np.zeros((sound.size // HOP, WINDOWS), np.float32)
    _propose_hops(memory.ctypes.data, sound, hz)
    return {f"window {window + 1}": held(hz[:, window], HOP, sound.size) for window in range(WINDOWS)}


def with_fbc(sound: Samples, source: str) -> Tracks:
    processor, hz = Processor(RATE_HZ, "sine", source), []
    for start in range(0, sound.size, RATE_HZ):
        processor.process(sound[start : start + RATE_HZ])
        hz.append(processor.drain_frames()["f0_hz"][:, 0])
    return {"": held(np.concatenate(hz), processor.hop_samples, sound.size)}


def audio_output(sound: Samples, source: str) -> Tracks:
    return {"": sine_pitch(Processor(RATE_HZ, "sine", source).process(sound))}


def studio_output(sound: Samples, source: str) -> Tracks:
    played = Studio(RATE_HZ, "sine", source).revoice([sound])
    return {"": sine_pitch(np.concatenate([out for _, out, _ in played]))}


LIVE, STUDIO = "rtsynth, audio output", "rtsynth --studio"
OURS: dict[str, Tracker] = {
    LIVE: audio_output,
    "WGCDV with FBC": with_fbc,
    "WGCDV alone": wgcdv_alone,
    "Paper's frames": paper,
}


def track_all(
    sounds: Sequence[Samples], sources: Sequence[str], ours: dict[str, Tracker] = OURS
) -> list[dict[str, Tracks]]:
    """Every tracker on each sound. Nothing here is timed by the clock, so it uses every core."""
    _track(np.zeros(100 * MS, np.float32), sources[0], ours)  # compiles once, for all the workers
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as workers:
        return list(workers.map(_track, sounds, sources, repeat(ours | peers.available())))


def beside_sigmund(sounds: Sequence[Samples], sources: Sequence[str]) -> dict[str, list[Values]]:
    """The estimates on each sound, by tracker. Not the audio output, since a low sine's pitch ripples at its edges."""
    found = {
        "rtsynth": [with_fbc(*each)[""] for each in zip(sounds, sources, strict=True)],
        STUDIO: list(map(_studio_estimate, sounds, sources)),
    }
    if sigmund := peers.available().get("sigmund~"):
        shorter, longer = zip(*(tracks.values() for tracks in map(sigmund, sounds, sources)), strict=True)
        found |= {"sigmund~, shorter window": list(shorter), "sigmund~, longer window": list(longer)}
    return found


def _studio_estimate(sound: Samples, source: str) -> Values:
    frames = np.concatenate([frames for frames, _, _ in Studio(RATE_HZ, "sine", source).revoice([sound])])
    now_s = (np.arange(sound.size // MS) + 0.5) / 1000
    return np.append(0.0, frames["f0_hz"][:, 0])[np.searchsorted(frames["time_s"], now_s, "right")]


def _track(sound: Samples, source: str, trackers: dict[str, Tracker]) -> dict[str, Tracks]:
    return {name: tracker(sound, source) for name, tracker in trackers.items()}


@entry
def _elect_frames(address: int, sound: Samples, hz: Samples) -> None:
    state = record_at(address, Paper)
    seen = state.spectrum
    for frame in range(hz.size):
        measure(seen, sound[frame * PAPER_HOP :])
        elect(state.wgcdv, seen.peak_hz[: seen.peaks], seen.peak_amplitude[:], hz[frame : frame + 1])


@entry
def _propose_hops(address: int, sound: Samples, hz: Samples) -> None:
    state = record_at(address, Front)
    for hop in range(len(hz)):
        take_in(state.bands, sound[hop * HOP : (hop + 1) * HOP], 1.0)
        propose(state.candidates, state.bands, True)
        for window in range(WINDOWS):
            hz[hop, window] = state.candidates.hz[window, 0]
