"""Find the smallest block that a device keeps up with, by running the engine on it with the outputs silent."""

from __future__ import annotations

import time
from collections.abc import Iterator

import numpy as np

from rtsynth.engine.processor import Processor
from rtsynth.errors import RtsynthError
from rtsynth.live.audio import portaudio
from rtsynth.live.audio.devices import Route
from rtsynth.live.audio.report import delay_warning, describe
from rtsynth.live.audio.sound_card import close_stream, open_first

BLOCKS = (32, 64, 128, 256, 512, 1024)
SETTLING_S, TRIAL_S = 0.5, 2.0  # a stream may stumble as it starts


def try_blocks(route: Route, rate_hz: int) -> Iterator[str]:
    """A line for each block tried, and the advice. Raises if none will do."""
    processor = Processor(rate_hz, "erhu", "violin")
    processor.mute()
    processor.process(np.zeros(rate_hz // 10, np.float32))  # the fade is over before the device opens
    yield f"From {route}"
    for block in (None,) if route.input_device.is_jack else BLOCKS:
        try:
            lines, dropouts, warning = _trial(processor, route, block)
        except RtsynthError as error:
            if block in (None, BLOCKS[-1]):
                raise
            yield f"Blocks of {block}: {error}"
            continue
        yield from lines
        if not dropouts:
            if warning:
                raise RtsynthError(warning)
            yield f"Use {f'--block {block}' if block else 'this period'}, and double it if a rehearsal has dropouts."
            return
    cure = "Give the JACK server a larger period" if route.input_device.is_jack else "Close other programs"
    raise RtsynthError(f"There were dropouts in every run. {cure}, and use mains power.")


def _trial(processor: Processor, route: Route, block: int | None) -> tuple[list[str], int, str]:
    with portaudio.quiet():
        stream, route, notes = open_first(processor.link, route, processor.rate_hz, block)
        try:
            time.sleep(SETTLING_S)
            before, fed_before = processor.counters(), processor.fed_periods()
            time.sleep(TRIAL_S)
            dropouts = processor.counters().dropouts - before.dropouts
            if processor.fed_periods() == fed_before:
                raise RtsynthError(f'"{route.input_device.name}" gives no input. Reconnect it and try again.')
            result = f"{describe(stream, route, block)}: {dropouts} dropout{'s' * (dropouts != 1)} in {TRIAL_S:g} s"
            return [*notes, result], dropouts, delay_warning(stream, route)
        finally:
            close_stream(stream)
