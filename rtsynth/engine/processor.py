"""The compiled engine's owner in Python. Internal: commands use it, and `rtsynth.Engine` wraps it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import NamedTuple, cast

import numpy as np

from rtsynth.engine.callback_link import CallbackLink
from rtsynth.engine.compiling import ENGINE, announcing_compilation, was_compiled
from rtsynth.engine.controls import checked, find_control
from rtsynth.engine.shared_state import OWN_HOST
from rtsynth.engine.sources import find_source
from rtsynth.engine.thresholds import THRESHOLDS
from rtsynth.engine.weights import CHORD_MODEL, PITCH_MODEL, fill, load
from rtsynth.errors import RtsynthError
from rtsynth.instruments.lineup import UNNAMED, Presets, find_lineup, names_in
from rtsynth.instruments.preset import Preset
from rtsynth.instruments.table import build_table
from rtsynth.kernels import callback, controls, engine, sizes
from rtsynth.kernels.arranging import inbox, keys
from rtsynth.kernels.controls import CONTROLS
from rtsynth.kernels.frame import Frame
from rtsynth.kernels.lockfree import rings
from rtsynth.kernels.records import allocate
from rtsynth.kernels.sizes import A4_HZ

KEPT_LOADS = 1024  # far more than can be made between two looks at the journal
DIED_DB = -60


class Load(NamedTuple):
    presets: list[str]
    song: str


class Counters(NamedTuple):
    periods: int
    samples: int
    dropouts: int


class Timing(NamedTuple):
    overruns: int  # periods in which the callback itself took longer than the period
    worst_s: float


class Processor:
    """One engine. While a stream runs it, Python may only set controls and presets, and drain frames."""

    def __init__(
        self,
        rate_hz: int,
        preset: Presets,
        source: str,
        voices: int = 1,
        settings: Mapping[str, float | str] | None = None,
        stereo: bool = False,
    ) -> None:
        _check_sizes(rate_hz, voices)
        self.rate_hz, self.source, self.voices = rate_hz, find_source(source), voices
        self.stereo = stereo  # sound then comes out shaped (samples, 2)
        self._attach(allocate(engine.Engine), allocate(callback.Host))
        self.link = CallbackLink(self._hosts, self._address, rate_hz)
        power_on(self._state)
        self.loads: dict[int, Load] = {}  # by the serial of each line-up
        self.values = {name: float(control.default) for name, control in CONTROLS.items()}  # in the player's units
        with announcing_compilation(ENGINE):
            for name, value in (settings or {}).items():
                self.set(name, value)
            self.set_preset(preset)
            self.reset()
            self.process(np.zeros(0, np.float32))
            if was_compiled(engine.process):
                callback.stream_callback()  # in the same wait, so that the first live start is as quick as any

    def process(self, block: np.ndarray) -> np.ndarray:
        """`block` is 1-D, float32, contiguous and writable, which is the one form that is compiled."""
        out, side = np.empty(len(block), np.float32), np.empty(len(block), np.float32)
        engine.process(self._address, block, out, side)
        return self._channels(out, side)

    def play(self, frames: np.ndarray, heard: np.ndarray | None = None) -> np.ndarray:
        """Synthesise voices found elsewhere: `hop_samples` of sound for each of `frames` (see `kernels.frame`)."""
        out = np.empty(len(frames) * self.hop_samples, np.float32)
        side, dry = np.zeros_like(out), np.zeros_like(out)
        if heard is not None:
            dry[:] = heard
        with announcing_compilation():
            engine.play(self._address, np.array(frames, Frame), dry, out, side)
        return self._channels(out, side)

    @property
    def newest_frame(self) -> Frame:
        """See `kernels.frame`. While a stream runs, use `drain_frames` instead."""
        return self._state.path.frame

    @property
    def hop_samples(self) -> int:
        return int(self._state.path.hop_samples)

    @property
    def release_s(self) -> float:
        """How long a note goes on once it has been let go."""
        own_ms = max((each.gesture.release_ms for each in self.lineup if each and each.gesture), default=0.0)
        drone_ms = self.values["hold_fade"] * self.values["hold"]
        return max(self.values["articulation"] * own_ms, self.values["release"], drone_ms) / 1000

    @property
    def echoes_s(self) -> float:
        repeats = self.values["echo_repeats"]
        count = 1 + (DIED_DB / (20 * math.log10(repeats)) if repeats else 0)
        return count * self.values["echo_ms"] / 1000 if self.values["echo"] else 0.0

    @property
    def lineup_name(self) -> str:
        return ", ".join(each.name if each else UNNAMED for each in self.lineup)

    def set(self, name: str, value: float | str) -> None:
        control = find_control(name)
        number = checked(control, value)
        if control.name == "keyboard" and number != self.values["keyboard"]:
            self.release_keys()
        self.values[control.name] = number
        self._targets[controls.SLOTS[control.name]] = control.to_kernel(number)

    def set_reference(self, hz: float) -> None:
        """The player's A, for the scale and the keys."""
        self._state.reference_hz = hz

    def send_keys(self, message: Sequence[int]) -> None:
        """A MIDI channel message for the keys, obeyed at the next hop. Call from one thread at a time."""
        inbox.post(self._state.inbox, message)

    def release_keys(self) -> None:
        """End every key, and lift the pedal."""
        inbox.post_release(self._state.inbox)

    def let_go(self) -> None:
        """End all that would sound for ever."""
        self.release_keys()
        self.set("freeze", 0)
        self.set("hold", 0)

    def expect(self, log_odds: Mapping[int, float], others: float = 0.0, tuning_hz: float = A4_HZ) -> None:
        """Guide two or more voices by a score: add these log odds to these MIDI notes, and `others` to the rest.

        A note with positive odds is always a candidate.
        """
        expected = np.full(sizes.MIDI_NOTES, others, np.float32)
        expected[list(log_odds)] = list(log_odds.values())
        knowledge = self._state.knowledge.chords
        knowledge.expected[:], knowledge.tuning_hz = expected, tuning_hz

    def silence(self) -> None:
        """Cut the note, the keys, the freeze, the drone, the echoes and the room now. The next note sounds again."""
        self.let_go()
        self.panic()

    def panic(self) -> None:
        """The cut alone."""
        self._state.controls.silences += 1

    def set_preset(self, preset: Presets, song: str = "") -> None:
        """One for the lead, and perhaps for each harmony. `song` is for the journal's reader."""
        found, mailbox, serial = find_lineup(preset), self._state.lineups, max(self.loads, default=0) + 1
        lineup = mailbox.slots[mailbox.writing]
        lineup.is_named[:], lineup.serial = False, serial
        for stand, each in enumerate(found):
            if each:
                lineup.tables[stand], lineup.is_named[stand] = build_table(each, self.rate_hz), True
        self.loads[serial] = Load(names_in(preset), song)
        self.loads.pop(serial - KEPT_LOADS, None)
        rings.post(mailbox)
        self.lineup, self.preset = found, cast(Preset, found[0])

    def reset(self) -> None:
        """Forget all sound. Controls and the preset stay."""
        self._memory["path"] = np.zeros(1, engine.SignalPath)
        engine.prepare(self._state.path, self.rate_hz, self.source.lowest_hz, self.source.highest_hz, self.voices)
        self._state.controls.value[:] = self._targets
        self._state.path.mixer.silences = self._state.controls.silences
        self.release_keys()
        self.drain_frames()

    def drain_frames(self) -> np.ndarray:
        """The frames (see `kernels.frame`) since the last call. Call at least every two seconds of sound."""
        return rings.drain(self._state.frames)

    def recent_input(self) -> tuple[np.ndarray, float]:
        """The last sixth of a second, and its rate. While a stream runs, its start may be torn."""
        wide = self._state.path.analysis.bands.wide
        newest_first = wide.samples[wide.newest :][: wide.samples.size // 2]
        return np.array(newest_first[::-1]), self.rate_hz * sizes.HOP / self.hop_samples

    @property
    def memory(self) -> np.recarray:
        """One `Engine`, for `HearingSwitch`, the journal and the stems."""
        return self._memory

    def mute(self, is_muted: bool = True) -> None:
        self._targets[controls.ON] = not is_muted

    def counters(self) -> Counters:
        return Counters(*(int(self._hosts[name].sum()) for name in Counters._fields))

    def fed_periods(self) -> int:
        """Those in which the device gave input."""
        return int(self._hosts["fed"].sum())

    def timing(self) -> Timing:
        return Timing(int(self._hosts["overruns"].sum()), float(self._hosts["worst_s"].max()))

    def move_to(self, shared: np.recarray) -> None:
        """Go on in a `SharedRecords`, which another process may map too. Call before any other thread uses it."""
        shared["engine"] = self._memory
        self._attach(shared["engine"], shared["hosts"][0])
        self.link = CallbackLink.in_shared_state(shared, OWN_HOST, self.rate_hz)

    def _channels(self, out: np.ndarray, side: np.ndarray) -> np.ndarray:
        return np.column_stack([out + side, out - side]) if self.stereo else out

    def _attach(self, memory: np.ndarray, hosts: np.ndarray) -> None:
        self._memory, self._hosts = memory.view(np.recarray), hosts
        self._state, self._address = self._memory[0], memory.ctypes.data
        self._targets = self._state.controls.target


def power_on(state: engine.Engine) -> None:
    """Give a zeroed `Engine` its default controls, and all else that no rate, source or preset decides."""
    for name, control in CONTROLS.items():
        state.controls.target[controls.SLOTS[name]] = control.to_kernel(control.default)
    state.controls.target[controls.ON], state.knowledge.chords.tuning_hz = 1.0, A4_HZ
    fill(state.knowledge.judge, {**load(PITCH_MODEL), **THRESHOLDS.arrays()})
    fill(state.knowledge.chords.judge, load(CHORD_MODEL))
    state.reference_hz = A4_HZ
    keys.prepare(state.keys)
    rings.prepare_mailbox(state.lineups)


def _check_sizes(rate_hz: int, voices: int) -> None:
    if not isinstance(rate_hz, Real) or not sizes.MIN_RATE_HZ <= rate_hz <= sizes.MAX_RATE_HZ:
        raise RtsynthError(
            f"A sample rate of {rate_hz!r} Hz is out of range. Use {sizes.MIN_RATE_HZ} to {sizes.MAX_RATE_HZ} Hz."
        )
    if not isinstance(voices, int | np.integer) or not 1 <= voices <= sizes.MAX_VOICES:
        raise RtsynthError(f"{voices!r} voices cannot be tracked. Use a whole number from 1 to {sizes.MAX_VOICES}.")
