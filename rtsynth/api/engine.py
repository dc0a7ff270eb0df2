"""`rtsynth.Engine`: the re-voicer, shaped like a plug-in."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import mido
import numpy as np
from numpy.typing import ArrayLike

from rtsynth.api.arguments import reference_hz
from rtsynth.engine.processor import Processor
from rtsynth.engine.sources import DEFAULT_SOURCE
from rtsynth.errors import RtsynthError
from rtsynth.instruments.lineup import Presets
from rtsynth.kernels.sizes import A4_HZ
from rtsynth.midi.automation import Controller


class Engine:
    """Re-voices one stream of audio, causally, with the same compiled code as live play.

    Args:
        rate: sample rate in Hz, 8,000 to 192,000.
        preset: a name from `rtsynth presets`, or the path of a preset file. A list of two or three gives the harmony
            voices their own, and None in it leaves one with the lead's.
        source: the instrument played, which sets the pitch range.
        voices: how many notes may sound at once.
        reference: the A that the player tuned to, in Hz, for the scale and the keys. Without it, 440.

    Raises:
        RtsynthError: for any bad argument, here or in a method, with the cause and the cure.
    """

    def __init__(
        self,
        rate: int = 48000,
        preset: Presets = "erhu",
        source: str = DEFAULT_SOURCE,
        voices: int = 1,
        reference: float | None = None,
    ) -> None:
        self._processor = Processor(rate, preset, source, voices)
        self._processor.set_reference(reference_hz(reference) or A4_HZ)

    @property
    def pitch_hz(self) -> float:
        """The pitch heard at the end of the last block, before any control moves it; 0 if there was none.

        Of several voices, it is the loudest one's.
        """
        frame = self._processor.newest_frame
        return float(frame.f0_hz[np.where(frame.f0_hz > 0, frame.level, -1).argmax()])

    def process(self, block: ArrayLike, stereo: bool = False) -> np.ndarray:
        """The next stretch of output, as float32, for a 1-D block of any length with full scale at 1.

        The samples are the same however the input is cut into blocks. With `stereo` they are shaped (samples, 2),
        and the two channels differ only in the room, a section's sides and the `spread`.
        """
        self._processor.stereo = bool(stereo)
        return self._processor.process(_as_samples(block))

    def send_midi(self, message: Sequence[int] | mido.Message | mido.MetaMessage) -> None:
        """Obey one MIDI message from the next sample on, as `rtsynth render --automation` does.

        Give its bytes, such as `[0xB0, 7, 100]`, or a message of mido's. One that means nothing here is ignored.
        Notes sound after `set("keyboard", "play")`.
        """
        if not isinstance(message, mido.MetaMessage):
            self._controller.handle(_as_bytes(message))

    def set(self, control: str, value: float | str) -> None:
        """Move a control, smoothly. Some take a name, as in `set("key", "F#")`. See `rtsynth controls`."""
        self._processor.set(control, value)

    def set_preset(self, preset: Presets) -> None:
        """Cross-fade to another preset or list of them, even in the middle of a note."""
        self._processor.set_preset(preset)

    def reset(self) -> None:
        """Forget all sound heard so far, and end the keys. Controls and the preset stay."""
        self._processor.reset()

    @cached_property
    def _controller(self) -> Controller:
        """Made at the first message, so that "reset all controllers" returns to what was set before it."""
        return Controller(self._processor)


def _as_bytes(message: Sequence[int] | mido.Message) -> list[int]:
    try:
        parsed = message if isinstance(message, mido.Message) else mido.Message.from_bytes(list(message))
    except (TypeError, ValueError, IndexError):
        raise RtsynthError(
            f"{message!r} is not one whole MIDI message. Give its bytes, such as [0xB0, 7, 100], or a mido.Message."
        ) from None
    return list(parsed.bytes())


def _as_samples(block: ArrayLike) -> np.ndarray:
    """In the one form that is compiled, which for most blocks needs no copy."""
    cure = "Pass one channel as a 1-D array of floats, with full scale at 1."
    try:
        samples = np.asarray(block)
    except ValueError:
        raise RtsynthError(f"A block with rows of unequal length cannot be played. {cure}") from None
    if samples.ndim != 1 or samples.dtype.kind != "f":
        raise RtsynthError(f"A block of {samples.dtype} with shape {samples.shape} cannot be played. {cure}")
    if samples.dtype == np.float32:
        return samples if samples.flags.carray else samples.copy()
    with np.errstate(over="ignore"):  # too large for float32 becomes infinite, which the engine takes as silence
        return samples.astype(np.float32)
