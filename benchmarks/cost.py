"""Processor time a block: beside aubio's pitch tracker alone, and by block size, rate, source and voices."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.signal import resample_poly

import rtsynth
from benchmarks.rigs.clock import HEADER, PASSES, TIMED_S, call_ns, figures, require_clock, time_blocks
from benchmarks.rigs.material import playing
from benchmarks.rigs.peers import AUBIO_HOP, aubio_pitch, has_aubio
from benchmarks.rigs.settings import Settings
from benchmarks.rigs.signals import BLOCK, RATE_HZ, Samples, Values
from benchmarks.rigs.table import table
from rtsynth.engine.processor import Processor
from rtsynth.errors import RtsynthError
from rtsynth.kernels.notes.protocol import NEUTRAL, NOTE_ON
from rtsynth.kernels.sizes import MAX_KEYS, MAX_PLAYERS, MAX_VOICES

Process = Callable[[Samples], object]
Controls = dict[str, float | str]

AUBIO_WINDOW = 1024


class Case(NamedTuple):
    source: str = "violin"
    rate_hz: int = RATE_HZ
    block: int = BLOCK
    voices: int = 1


CASES = (
    *(Case(block=block) for block in (32, 64, 128, 256, 512)),
    *(Case(rate_hz=rate_hz) for rate_hz in (44100, 96000, 192000)),
    Case(source="cello"),
    *(Case(voices=voices) for voices in range(2, MAX_VOICES + 1)),
)
KEYS: Controls = {"keyboard": "play", "players": MAX_PLAYERS}
HARMONY: Controls = {"scale": "major", "snap": 1, "harmony_1": 2, "harmony_2": -3}
LOWEST_KEY, KEY_SPACING = 36, 3  # low notes have the most partials
RIG: Controls = HARMONY | {"keyboard": "play", "spread": 1, "echo": 0.4, "reverb": 0.4, "room_s": 4, "filter_hz": 4000}


class Arrangement(NamedTuple):
    controls: Controls
    voices: int = 1  # that are heard
    keys: int = 0  # that are held
    presets: str = "cello"
    drone_keys: int = 0


ARRANGEMENTS = {
    "One voice": Arrangement({}),
    "Snap and two harmony voices": Arrangement(HARMONY),
    "Six players": Arrangement({"players": MAX_PLAYERS}),
    "The rig: three layers, a four-note drone, filter, echo and room": Arrangement(RIG, 1, 0, "violin,viola,cello", 4),
    "Eight voices, six players: the string and seven keys": Arrangement(KEYS, 1, MAX_KEYS - 1),
    "Four heard, two in harmony and eight keys, six players": Arrangement(KEYS | HARMONY, MAX_VOICES, MAX_KEYS),
}


def run(settings: Settings) -> str:
    require_clock()
    seconds, rows = settings.seconds or TIMED_S, []
    for case in filter(_is_accepted, CASES):
        sound = playing(case.source, settings.corpus, seconds, case.voices)
        rows.append([*map(str, case), *_in_compiled_loop(case, sound)])
    header = ["Source", "Rate (Hz)", "Block", "Voices", *HEADER, "Worst (% of a block)", "Worst in any pass (%)"]
    beside = [_beside_aubio(playing("violin", settings.corpus, seconds))] if has_aubio() else []
    return "\n\n".join(
        [*beside, table("The whole engine, called from compiled code", header, rows), _arranged(settings)]
    )


def _is_accepted(case: Case) -> bool:
    with suppress(RtsynthError):
        return bool(Processor(case.rate_hz, "erhu", case.source, case.voices))
    return False


def _in_compiled_loop(case: Case, sound: Samples) -> list[str]:
    sound = resample_poly(sound, case.rate_hz, RATE_HZ).astype(np.float32)
    passes_ns = np.zeros((PASSES, sound.size // case.block))
    for times_ns in passes_ns:
        processor = Processor(case.rate_hz, "erhu", case.source, case.voices)
        out, side = np.zeros((2, case.block), np.float32)
        time_blocks(processor._address, sound, out, side, times_ns)
    least_ns, block_ns = passes_ns.min(axis=0), 1e9 * case.block / case.rate_hz
    return [*figures(least_ns), *(f"{100 * ns.max() / block_ns:.1f}" for ns in (least_ns, passes_ns))]


def _arranged(settings: Settings) -> str:
    rows = []
    for name, arrangement in ARRANGEMENTS.items():
        sound = playing("violin", settings.corpus, settings.seconds or TIMED_S, arrangement.voices)
        least_ns = np.min([_thread_ns(arrangement, sound) for _ in range(PASSES)], axis=0)
        rows.append([name, *figures(least_ns), f"{100 * least_ns.max() / (1e9 * BLOCK / RATE_HZ):.1f}"])
    title = f"Arrangements on `cello`: the thread's processor time for a block of {BLOCK}, called from Python"
    return table(title, ["Arrangement", *HEADER, "Worst (% of a block)"], rows)


def _press(processor: Processor, keys: int) -> None:
    for key in range(keys):
        processor.send_keys((NOTE_ON, LOWEST_KEY + KEY_SPACING * key, NEUTRAL))


def _catch_drone(processor: Processor, keys: int) -> None:
    """Of low keys, with the harmony that they get. Refuses to go on unless it sounds."""
    _press(processor, keys)
    processor.set("hold", 1)
    processor.process(np.zeros(RATE_HZ, np.float32))
    processor.release_keys()
    if processor.memory[0].path.drone.sounding < keys:
        raise RtsynthError("The drone was not caught. Update benchmarks/cost.py to match the engine.")


def _thread_ns(arrangement: Arrangement, sound: Samples) -> Values:
    controls, voices, keys, presets, drone_keys = arrangement
    processor, moments_ns = Processor(RATE_HZ, presets, "violin", voices, controls), []
    if drone_keys:
        _catch_drone(processor, drone_keys)
    _press(processor, keys)
    for block in sound[: sound.size // BLOCK * BLOCK].astype(np.float32).reshape(-1, BLOCK):
        moments_ns.append(time.thread_time_ns())
        processor.process(block)
    return np.diff(moments_ns).astype(float)


def _beside_aubio(sound: Samples) -> str:
    blocks = sound[: sound.size // BLOCK * BLOCK].reshape(-1, BLOCK)
    ours, peer = np.min([[_times_ns(make(), blocks) for make in (_rtsynth, _aubio)] for _ in range(PASSES)], axis=0)
    programs = {"rtsynth, violin to erhu": ours, f"aubio yinfast {AUBIO_WINDOW}": peer}
    rows = [[name, *figures(ns), f"{ns.sum() / peer.sum():.2f}"] for name, ns in programs.items()]
    title = f"A block of {BLOCK} samples at {RATE_HZ} Hz, called from Python"
    return table(title, ["Program", *HEADER, "Total, times aubio's"], rows)


def _rtsynth() -> Process:
    return rtsynth.Engine(rate=RATE_HZ, preset="erhu", source="violin").process


def _aubio() -> Process:
    track = aubio_pitch("yinfast", AUBIO_WINDOW)
    return lambda block: (track(block[:AUBIO_HOP]), track(block[AUBIO_HOP:]))


def _times_ns(call: Process, blocks: Samples) -> Values:
    return np.array([call_ns(call, block) for block in blocks])
