"""What `render` and `track` share: a recording through the live engine, or through the studio's."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from rtsynth.automation import Automation
from rtsynth.core import Core
from rtsynth.files.audio import AudioInput
from rtsynth.midi import Message

Batches = Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]  # frames, output and input


def revoice(
    audio: AudioInput,
    preset: str,
    source: str,
    voices: int,
    settings: Mapping[str, float],
    *,
    studio: bool,
    timeline: Iterable[tuple[float, Message]] = (),
    block: int | None = None,
) -> Batches:
    """The engine is built at once, so that a mistake in the options shows before any progress does."""
    if studio:
        from rtsynth.studio.player import Studio

        return Studio(audio.rate_hz, preset, source, voices, settings).revoice(audio.chunks(), timeline)
    return _as_live(audio, Core(audio.rate_hz, preset, source, voices, settings), timeline, block or audio.rate_hz)


def _as_live(audio: AudioInput, core: Core, timeline: Iterable[tuple[float, Message]], block: int) -> Batches:
    process = Automation(core, timeline).process if timeline else core.process
    block = min(block, audio.rate_hz)  # the engine keeps its frames for over two seconds
    for heard in audio.chunks(audio.rate_hz // block * block):
        played = np.concatenate([process(heard[start : start + block]) for start in range(0, heard.size, block)])
        yield core.take_frames(), played, heard
