"""Carry live MIDI to the desk."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from rtsynth.live.desk import Desk
from rtsynth.live.midi import MidiInput
from rtsynth.live.show import repeating

MESSAGE_POLL_S = 0.002  # well inside the smoothing of a control


@contextmanager
def listening(desk: Desk, midi: MidiInput) -> Iterator[None]:
    """Run `desk`, and obey `midi`, until the block ends."""
    desk.midi_status = midi.description
    with desk.running(), repeating(lambda: desk.receive(midi.take()), MESSAGE_POLL_S):
        yield
