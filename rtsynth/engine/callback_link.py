"""Links a sound card's stream to an engine: the compiled callback, and the channels that it uses."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from rtsynth.engine.compiling import announcing_compilation
from rtsynth.errors import RtsynthError
from rtsynth.kernels import callback
from rtsynth.kernels.lockfree import clock


class Link(Protocol):
    """What a stream needs of whatever plays on it."""

    state_address: int  # the callback's user data

    @property
    def callback_address(self) -> int: ...

    def route(
        self, input_index: int, input_count: int, output_indices: Sequence[int], output_count: int, dry_index: int = -1
    ) -> None:
        """Say which channels to use, from 0, before the stream starts. Outputs pair up as left and right.

        The input goes unchanged to the output `dry_index`, unless that is -1.
        """

    def count_gaps(self, longest_s: float) -> None:
        """Count a longer wait between two callbacks as a dropout. 0 turns this off."""


class CallbackLink:
    """The compiled callback and its user data."""

    def __init__(self, hosts: np.ndarray, engine_address: int, rate_hz: int, tap_address: int = 0) -> None:
        self._host, self.state_address = hosts.view(np.recarray)[0], hosts.ctypes.data
        self._host.engine_address, self._host.tap_address, self._host.rate_hz = engine_address, tap_address, rate_hz
        clock.prepare(self._host.clock)

    @classmethod
    def in_shared_state(cls, shared: np.recarray, host: int, rate_hz: int) -> CallbackLink:
        return cls(shared["hosts"][0][host:], shared["engine"].ctypes.data, rate_hz, shared["tap"].ctypes.data)

    def route(
        self, input_index: int, input_count: int, output_indices: Sequence[int], output_count: int, dry_index: int = -1
    ) -> None:
        if max(input_count, output_count) > callback.MAX_CHANNELS:
            raise RtsynthError(f"Only the first {callback.MAX_CHANNELS} channels can be used. Choose a lower one.")
        host = self._host
        host.input_index, host.input_count, host.output_count = input_index, input_count, output_count
        host.plays_on[:] = np.isin(np.arange(callback.MAX_CHANNELS), output_indices)
        paired = list(output_indices[: len(output_indices) // 2 * 2])
        host.leans[:], host.began_s, host.dry_output = 0, 0.0, dry_index + 1
        host.leans[paired] = np.resize([1, -1], len(paired))

    def count_gaps(self, longest_s: float) -> None:
        self._host.longest_gap_s = longest_s

    def retire(self) -> None:
        """From now on the callback plays silence and leaves the engine alone."""
        self._host.retired = 1

    @property
    def callback_address(self) -> int:
        with announcing_compilation():
            return callback.stream_callback().address
