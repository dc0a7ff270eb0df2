"""What `render` and `track` share: a recording through the live engine, or through the studio's."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

import numpy as np

from rtsynth.engine.adviser import Adviser, survey
from rtsynth.engine.processor import Processor
from rtsynth.engine.sources import DEFAULT_SOURCE, Source, find_source
from rtsynth.engine.stems import Process, Splitter
from rtsynth.errors import RtsynthError
from rtsynth.instruments.lineup import Presets
from rtsynth.kernels.controls import KEYBOARD_OFF, LONGEST_ECHO_MS
from rtsynth.kernels.frame import Frame
from rtsynth.kernels.sizes import A4_HZ
from rtsynth.midi.automation import Automation, Cue
from rtsynth.midi.messages import Message, is_note_on
from rtsynth.midi.replay import Replay
from rtsynth.midi.show_table import read_show
from rtsynth.score.guide import Guide, voices_needed
from rtsynth.score.notes import Score

if TYPE_CHECKING:
    from rtsynth.score.follower import Guidance

FOLLOW_RATE_HZ = 50  # how often a score is followed: at fixed times, so that the block size changes nothing
TAIL_RATE_HZ, DIED = 10, 1e-4  # a tail is listened to in tenths of a second, until it stays under -80 dBFS
LONGEST_TAIL_S = 400  # the slowest echoes have died by then
UNPLAYED_NOTES = "The notes in --automation were not played. To hear them, add --set keyboard=play or keyboard=bow."

Batches = Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]  # frames, output and input


class Input(Protocol):
    """One channel of sound. With a score, it must be the file at `path`."""

    path: Path
    channel: int | None
    rate_hz: int

    def chunks(self, size: int = ...) -> Iterator[np.ndarray]: ...

    def preview(self) -> Iterator[np.ndarray]:
        """The same sound beforehand, if it can be read twice."""


@dataclass(frozen=True)
class Orders:
    preset: Presets
    source: str | None  # None for the range that the playing fits
    voices: int | None
    settings: Mapping[str, float | str]
    studio: bool
    score: Score | None
    reference_hz: float | None
    timeline: Sequence[tuple[float, Message]] = ()
    block: int | None = None
    stereo: bool = False
    tail: bool = False
    stems: bool = False
    show: Replay | None = None

    def with_show(self, path: Path, pinned: Collection[str]) -> Orders:
        """As the take began, but for what is `pinned`."""
        start = dict((show := Replay(read_show(path), pinned)).start)
        own = {name: start.pop(name, getattr(self, name)) for name in ("preset", "source", "voices")}
        reference_hz = start.pop("reference", self.reference_hz)
        return replace(self, **own, reference_hz=reference_hz, settings={**self.settings, **start}, show=show)


class Revoicing:
    """The engine is built at once, so that a mistake in the options shows before any progress does."""

    def __init__(self, audio: Input, orders: Orders) -> None:
        score, self._audio = orders.score, audio
        needed = voices_needed(score.start_s, score.end_s) if score else 1
        voices = needed if orders.voices is None else orders.voices
        source, self._choice = _found_source(audio) if orders.source is None else (find_source(orders.source), [])
        engine = (audio.rate_hz, orders.preset, source.name, voices, orders.settings, orders.stereo)
        self._adviser = Adviser(source, voices)
        self.guide = _aligned(audio, score, orders.reference_hz) if score and orders.studio else None
        self.reference_hz = orders.reference_hz or (self.guide.tuning_hz if self.guide else None)
        if orders.studio:
            from rtsynth.studio.player import Studio

            processor: Processor = (studio := Studio(*engine))
            self._batches = studio.revoice(audio.chunks(), self._directed(studio, orders), self.guide)
        else:
            processor = Processor(*engine)
            self._batches = self._causal(processor, self._directed(processor, orders), orders)
        self._tail = _tail(processor, self._keeping(processor.process)) if orders.tail else iter(())
        processor.set_reference(self.reference_hz or A4_HZ)
        self._ignores_notes = processor.values["keyboard"] == KEYBOARD_OFF and any(
            is_note_on(message) for _, message in orders.timeline
        )

    def batches(self) -> Batches:
        for frames, played, heard in self._batches:
            self._adviser.hear(heard, self._audio.rate_hz)
            yield frames, played, heard
        yield from self._tail

    def advice(self) -> list[str]:
        """Once the batches are through."""
        return [*self._choice, *self._adviser.advice().values(), *[UNPLAYED_NOTES] * self._ignores_notes]

    def remark(self) -> str:
        """The advice, to follow "Wrote FILE"."""
        return f". {advice}" if (advice := " ".join(self.advice())) else ""

    def _directed(self, processor: Processor, orders: Orders) -> Process:
        """Its `process`, with the cues carried out and the stems kept."""
        cues: list[tuple[float, Cue]] = [*(orders.show.cues(processor, not orders.studio) if orders.show else ())]
        cues = sorted([*cues, *orders.timeline], key=lambda cue: cue[0])
        self.splitter = Splitter(processor, is_late=not orders.studio) if orders.stems else None
        return self._keeping(Automation(processor, cues).process if cues else processor.process)

    def _keeping(self, process: Process) -> Process:
        return self.splitter.around(process) if self.splitter else process

    def _causal(self, processor: Processor, process: Process, orders: Orders) -> Batches:
        audio = self._audio
        block = min(orders.block or audio.rate_hz, audio.rate_hz)  # the engine keeps its frames for over two seconds
        if orders.score is None:
            return _as_live(audio, processor, process, block)
        from rtsynth.score.align import reference_of
        from rtsynth.score.follower import Guidance

        reference_hz = self.reference_hz or reference_of(audio.path, orders.score, audio.channel)
        self.reference_hz = self.reference_hz or (reference_hz if reference_hz != A4_HZ else None)
        return _following(audio, processor, process, block, Guidance(processor, orders.score, reference_hz))


def _found_source(audio: Input) -> tuple[Source, list[str]]:
    """With a sentence that names it, unless it is the usual one."""
    found = survey(audio.preview(), audio.rate_hz)
    if (source := found.better_source).name == DEFAULT_SOURCE:
        return source, []
    return source, [f"{found.stray_notes} lie under a {DEFAULT_SOURCE}'s range, so --source {source.name} was used."]


def _aligned(audio: Input, score: Score, reference_hz: float | None) -> Guide:
    from rtsynth.score.align import align

    if not audio.path.is_file():
        raise RtsynthError(f'--studio --score reads "{audio.path}" twice, which a pipe cannot do. Save it as a file.')
    found = align(audio.path, score, audio.channel, reference_hz)
    return Guide(score.note[found.indices], found.audio_s, found.audio_end_s, found.tuning_hz)


def _as_live(audio: Input, processor: Processor, process: Process, block: int) -> Batches:
    for heard in audio.chunks(audio.rate_hz // block * block):
        played = _in_blocks(process, heard, block)
        yield processor.drain_frames(), played, heard


def _following(audio: Input, processor: Processor, process: Process, block: int, guidance: Guidance) -> Batches:
    step = audio.rate_hz // FOLLOW_RATE_HZ
    for heard in audio.chunks(FOLLOW_RATE_HZ * step):
        frames, played = [], []
        for start in range(0, heard.size, step):
            played.append(_in_blocks(process, heard[start : start + step], block))
            frames.append(processor.drain_frames())
            guidance.hear(frames[-1])
        yield np.concatenate(frames), np.concatenate(played), heard
    guidance.check(audio.path)


def _tail(processor: Processor, process: Process) -> Batches:
    """Quiet is held back, and is given only if an echo follows it."""
    processor.let_go()
    silence, quiet = np.zeros(processor.rate_hz // TAIL_RATE_HZ, np.float32), list[np.ndarray]()
    for _ in range(LONGEST_TAIL_S * TAIL_RATE_HZ):
        quiet.append(process(silence))
        if np.abs(quiet[-1]).max() > DIED:
            yield from ((np.zeros(0, Frame), played, silence) for played in quiet)
            quiet.clear()
        elif len(quiet) > 1 + TAIL_RATE_HZ * LONGEST_ECHO_MS / 1000:
            return


def _in_blocks(process: Process, heard: np.ndarray, block: int) -> np.ndarray:
    return np.concatenate([process(heard[start : start + block]) for start in range(0, heard.size, block)])
