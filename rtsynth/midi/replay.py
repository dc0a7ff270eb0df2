"""Play a take's show again: what it began with, and a cue for each later change."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from rtsynth.engine.hearing_switch import HearingSwitch
from rtsynth.errors import RtsynthError
from rtsynth.instruments.lineup import find_lineup
from rtsynth.kernels.controls import CONTROLS
from rtsynth.midi.show_table import Change

if TYPE_CHECKING:
    from rtsynth.engine.processor import Processor

Cues = Iterator[tuple[float, Callable[[], None]]]
HEARING = ("source", "voices")
STARTING = (*CONTROLS, *HEARING, "preset", "reference")
HANDOVER_HOPS = 2  # a change of source that no pause came before is made by then


class Replay:
    """What is `pinned` stays as the player now gives it, whatever the show did."""

    def __init__(self, changes: Sequence[Change], pinned: Collection[str]) -> None:
        kept = [change for change in changes if change.name not in pinned]
        self.start: dict[str, Any] = {name: value for time_s, name, value in kept if not time_s and name in STARTING}
        self._later = [change for change in kept if change.time_s or change.name not in STARTING]
        for presets in {tuple(change.value) for change in kept if change.name == "preset"}:
            try:
                find_lineup(presets)
            except RtsynthError as error:
                raise RtsynthError(
                    f"The show cannot be played again. {error} --preset replaces all of its own."
                ) from None

    def cues(self, processor: Processor, may_change_hearing: bool) -> Cues:
        actions: dict[str, Callable[[Any], None]] = {
            **{name: partial(processor.set, name) for name in CONTROLS},
            "preset": processor.set_preset,
            "reference": processor.set_reference,
            "keys": processor.send_keys,
            "mute": processor.mute,
            "keys_end": lambda _: processor.release_keys(),
            "panic": lambda _: processor.panic(),
            "end": lambda _: processor.mute(),
        }
        yield from ((time_s, partial(actions[name], value)) for time_s, name, value in self._later if name in actions)
        if may_change_hearing:
            yield from self._hearing_cues(processor)

    def _hearing_cues(self, processor: Processor) -> Cues:
        switch, wanted = HearingSwitch(processor), {"source": processor.source.name, "voices": processor.voices}
        heard: dict[float, tuple[Any, ...]] = {}
        paused_s = []
        for time_s, name, value in self._later:
            if name in HEARING:
                wanted[name] = value
                heard[time_s] = tuple(wanted.values())
            elif name == "pause":
                paused_s.append(time_s)
        yield from ((time_s, switch.pause) for time_s in paused_s if time_s < max(heard, default=0))
        for time_s, hearing in heard.items():
            for hops in (0, HANDOVER_HOPS):
                yield time_s + hops * processor.hop_samples / processor.rate_hz, partial(switch.follow, *hearing)
