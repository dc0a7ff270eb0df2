"""Measure delays: a device's round trip, by bursts of noise through a cable, and the engine's, on a scale."""

from __future__ import annotations

import time
from collections.abc import Sequence
from typing import Any

import numpy as np
from numba import carray, types
from scipy import signal

from rtsynth.engine.processor import Processor
from rtsynth.errors import RtsynthError
from rtsynth.kernels.base import c_function
from rtsynth.kernels.callback import MAX_CHANNELS
from rtsynth.kernels.records import Array, Float32, Int64, Record, UInt8, allocate, sized
from rtsynth.kernels.sizes import MAX_RATE_HZ
from rtsynth.live.audio.devices import Route
from rtsynth.live.audio.sound_card import duplex

PEAK_DB = -24  # far above a cable's noise, and bearable in headphones that were left on
BURSTS, BURST_S = 7, 0.2
LEAD_S = 0.5  # a device may mute its outputs as it starts
LONGEST_TRIP_S = 1.0
TAKE_S = LEAD_S + BURSTS * BURST_S + LONGEST_TRIP_S
BAND_HZ = (300, 3500)  # above hum, and within every rate
LIKENESS = 0.3  # the correlation that counts as an echo: unrelated sound stays under half of it
FAINTEST_GAIN = 1e-3  # anything weaker is leakage between channels
AGREEMENT_S = 0.0002  # allows for two devices' clocks drifting apart
PATIENCE_S, POLL_S = 5.0, 0.05

SCALE_SEMITONES = (
    1,
    3,
    5,
    6,
    8,
    10,
    12,
    13,
    15,
    17,
    18,
    20,
    22,
    24,
    25,
)  # above the lowest pitch: from the open string
NOTE_S = 0.2
IN_TUNE_OCTAVES = 50 / 1200

_TAKE_SAMPLES = int(TAKE_S * MAX_RATE_HZ) + 1


class Probe(Record):
    played: Array[Float32] = sized(_TAKE_SAMPLES)
    heard: Array[Float32] = sized(_TAKE_SAMPLES)
    plays_on: Array[UInt8] = sized(MAX_CHANNELS)
    input_index: Int64
    input_count: Int64
    output_count: Int64
    position: Int64


def _serve(inputs: Any, outputs: Any, count: int, times: Any, flags: int, user_data: Any) -> int:
    probe = carray(user_data, 1, Probe)[0]
    for n in range(np.int64(count)):
        at = min(probe.position, _TAKE_SAMPLES - 1)  # the last sample is silent
        probe.heard[at] = inputs[n * probe.input_count + probe.input_index]
        for channel in range(probe.output_count):
            outputs[n * probe.output_count + channel] = probe.played[at] if probe.plays_on[channel] else 0.0
        probe.position += 1
    return 0  # paContinue


class _Probe:
    """Plugs into a stream in the engine's place. The input never reaches the output, so the loop cannot howl."""

    def __init__(self, sound: np.ndarray) -> None:
        memory = allocate(Probe)
        self.state, self.state_address = memory[0], memory.ctypes.data
        self.state.played[: sound.size] = sound
        pointer, samples = types.voidptr, types.CPointer(types.float32)
        self._callback = c_function(types.intc(samples, samples, types.ulong, pointer, types.ulong, pointer), _serve)
        self.callback_address = self._callback.address

    def route(
        self, input_index: int, input_count: int, output_indices: Sequence[int], output_count: int, dry_index: int = -1
    ) -> None:
        if output_count > MAX_CHANNELS:
            raise RtsynthError(f"Only the first {MAX_CHANNELS} channels can be used. Choose a lower one.")
        self.state.input_index, self.state.input_count, self.state.output_count = input_index, input_count, output_count
        self.state.plays_on[list(output_indices)] = 1

    def count_gaps(self, longest_s: float) -> None:
        """A dropout shows in the bursts themselves."""


def round_trip_samples(route: Route, rate_hz: int, block: int | None) -> int:
    """From the callback's output back to its input, with the buffers that live play would have."""
    played = probe_sound(rate_hz)
    probe = _Probe(played)
    with duplex(probe, route, rate_hz, block):
        deadline = time.monotonic() + TAKE_S + PATIENCE_S
        while probe.state.position < played.size:
            if time.monotonic() > deadline:
                raise RtsynthError(f'"{route.input_device.name}" stopped answering. Reconnect it and try again.')
            time.sleep(POLL_S)
    return find_delay(probe.state.heard[: played.size], rate_hz, route)


def probe_sound(rate_hz: int) -> np.ndarray:
    sound = np.concatenate(
        [np.zeros(int(LEAD_S * rate_hz)), *_bursts(rate_hz), np.zeros(int(LONGEST_TRIP_S * rate_hz))]
    )
    return sound.astype(np.float32)


def find_delay(heard: np.ndarray, rate_hz: int, route: Route) -> int:
    """The delay of `probe_sound` in `heard`, in samples, on which most bursts agree."""
    heard = signal.sosfilt(signal.butter(1, 20, "highpass", fs=rate_hz, output="sos"), np.nan_to_num(heard))
    starts = int(LEAD_S * rate_hz) + int(BURST_S * rate_hz) * np.arange(BURSTS)
    echoes = (
        _echo(burst, heard[start : start + burst.size + int(LONGEST_TRIP_S * rate_hz)])
        for start, burst in zip(starts, _bursts(rate_hz), strict=True)
    )
    delays = sorted(delay for delay in echoes if delay is not None)
    if not delays:
        raise RtsynthError(
            f"The test sound did not come back. Connect a cable from output {route.output_channels[0]} to input "
            f'{route.input_channel} of "{route.input_device.name}", turn both up, or choose others with --out and --in.'
        )
    median = delays[len(delays) // 2]
    if sum(abs(delay - median) <= AGREEMENT_S * rate_hz for delay in delays) <= BURSTS // 2:
        raise RtsynthError("The test sound came back broken or unsteady. Check the cable, or use a larger block.")
    return median


def _bursts(rate_hz: int) -> np.ndarray:
    """Each is different, so that a long delay cannot pass one off as the next."""
    noise = np.random.default_rng(0).standard_normal((BURSTS, int(BURST_S * rate_hz)))
    bursts = signal.sosfilt(signal.butter(2, BAND_HZ, "bandpass", fs=rate_hz, output="sos"), noise)
    bursts *= signal.windows.tukey(noise.shape[1])
    return np.asarray(bursts * 10 ** (PEAK_DB / 20) / np.abs(bursts).max())


def _echo(burst: np.ndarray, heard: np.ndarray) -> int | None:
    match = np.abs(signal.correlate(heard, burst, "valid", "fft"))  # an input may invert
    delay, size = int(match.argmax()), np.linalg.norm(burst)
    alike = match[delay] > LIKENESS * size * np.linalg.norm(heard[delay : delay + burst.size])
    return delay if alike and match[delay] > FAINTEST_GAIN * size**2 else None


def engine_delays_s(rate_hz: int, source: str) -> np.ndarray:
    """For each step of a two-octave scale, the time until the engine's output is in tune and stays so."""
    processor, length = Processor(rate_hz, "sine", source), int(NOTE_S * rate_hz)
    pitch_hz = np.repeat(processor.source.lowest_hz * 2 ** (np.array(SCALE_SEMITONES) / 12), length)
    phase = 2 * np.pi * np.cumsum(pitch_hz) / rate_hz
    string = sum(0.2 / k * np.sin(k * phase) * (k * pitch_hz < rate_hz / 2) for k in range(1, 9))
    played = processor.process(np.asarray(string, np.float32))
    played_hz = np.gradient(np.unwrap(np.angle(signal.hilbert(played)))) * rate_hz / (2 * np.pi)
    astray = np.abs(np.log2(np.maximum(played_hz, 1) / pitch_hz)) > IN_TUNE_OCTAVES
    steps = astray.reshape(-1, length)[1:, : 3 * length // 4]  # the analytic signal feels the next note coming
    return np.array([np.flatnonzero(step).max(initial=0) / rate_hz for step in steps])
