"""The parts of a MIDI or MusicXML file, each played on the keys of its own engine, and mixed."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from rtsynth.engine.processor import Processor
from rtsynth.engine.sources import DEFAULT_SOURCE
from rtsynth.kernels.controls import CONTROLS, KEYBOARD_PLAY
from rtsynth.kernels.frame import Frame
from rtsynth.kernels.notes.protocol import CONTROL, KIND_MASK, SILENCE_CCS
from rtsynth.kernels.sizes import HOP_RATE_HZ
from rtsynth.midi.automation import Controller
from rtsynth.midi.messages import Binding, Message, MidiMap
from rtsynth.midi.parts import Timeline
from rtsynth.offline.arrangement import SumLimiter
from rtsynth.offline.playback import hop_s

RELEASE_S = 0.5  # the last key, and the latest player of a section, have died away by then


class Ensemble:
    """A control in `settings` is not moved by the file, but for `volume`, which is the whole mix's."""

    def __init__(
        self,
        parts: Sequence[tuple[Timeline, str]],
        end_s: float,
        rate_hz: int,
        settings: Mapping[str, float],
        stereo: bool,
        reference_hz: float,
    ) -> None:
        volume, own = CONTROLS["volume"], {name: value for name, value in settings.items() if name != "volume"}
        self._gain = volume.to_kernel(settings.get("volume", volume.default)) / math.sqrt(len(parts))
        self._players, release_s = [], RELEASE_S
        for timeline, preset in parts:
            processor = Processor(rate_hz, preset, DEFAULT_SOURCE, 1, {**own, "keyboard": KEYBOARD_PLAY}, stereo)
            processor.set_reference(reference_hz)
            release_s = max(release_s, RELEASE_S + processor.release_s + processor.echoes_s)
            self._players.append(_Player(processor, timeline, end_s, list(own)))
        self._limiter, self._hop_s = SumLimiter(1 + stereo, rate_hz), hop_s(processor)
        has_room = own.get("reverb", any(_opens_room(message) for timeline, _ in parts for _, message in timeline))
        self._hops = math.ceil((end_s + release_s + (processor.values["room_s"] if has_room else 0.0)) / self._hop_s)
        self.length = self._hops * processor.hop_samples

    def batches(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Frames, in which nothing is heard, and their sound, about a second at a time."""
        for first in range(0, self._hops, HOP_RATE_HZ):
            frames = np.zeros(min(HOP_RATE_HZ, self._hops - first), Frame)
            frames["time_s"] = (first + np.arange(len(frames))) * self._hop_s
            mix = self._gain * np.sum([player.play(first, frames) for player in self._players], axis=0)
            yield frames, self._limiter.limited(mix.reshape(len(mix), -1)).reshape(mix.shape)


class _Player:
    def __init__(self, processor: Processor, timeline: Timeline, end_s: float, fixed: Sequence[str]) -> None:
        self._processor = processor
        self._controller = Controller(processor, MidiMap(chosen=dict.fromkeys(fixed, Binding(None))))
        timed = [*((time_s, message) for time_s, message in timeline if time_s <= end_s), (end_s, None)]
        self._due = deque((round(time_s / hop_s(processor)), message) for time_s, message in timed)

    def play(self, first: int, frames: np.ndarray) -> np.ndarray:
        pieces, done = [], 0
        while self._due and self._due[0][0] < first + len(frames):
            hop, message = self._due.popleft()
            if hop - first > done:
                pieces.append(self._processor.play(frames[done : hop - first]))
                done = hop - first
            self._obey(message)
        return np.concatenate([*pieces, self._processor.play(frames[done:])])

    def _obey(self, message: Message | None) -> None:
        """None is the end. In a file, "all notes off" is no panic, so the room rings on."""
        if message is None:
            self._processor.let_go()
        elif message[0] & KIND_MASK == CONTROL and message[1] in SILENCE_CCS:
            self._processor.send_keys(message)
        else:
            self._controller.handle(message)


def _opens_room(message: Message) -> bool:
    return message[0] & KIND_MASK == CONTROL and message[1] == CONTROLS["reverb"].cc and message[2] > 0
