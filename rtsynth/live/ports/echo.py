"""Know our own MIDI out when it is patched back in, where it would press keys and move controls."""

from __future__ import annotations

import threading
import time
from collections import Counter, deque
from collections.abc import Callable, Iterable
from itertools import pairwise

from rtsynth.kernels.notes.protocol import KIND_MASK, NOTE_OFF, NOTE_ON, zone_setup
from rtsynth.midi.messages import Message

ECHO_S = 1.0  # longer than any way back, even through a DAW
DATA_ENTRY_CCS = (6, 38)
WARNING = "MIDI out is patched back into MIDI in. Its notes are ignored there; remove the loop if you can."

# The output's process sends the set-up by itself, so its values are known by the message before each.
_SET_UP = {pair for pair in pairwise(zone_setup()) if pair[1][1] in DATA_ENTRY_CCS}


class Echo:
    """Each message that was sent cancels one like it that comes in soon after."""

    def __init__(self, say: Callable[[str], None], now_s: Callable[[], float] = time.monotonic) -> None:
        self._say, self._now_s, self._lock = say, now_s, threading.Lock()
        self._sent: deque[tuple[float, bytes]] = deque()
        self._recent, self._owed = Counter[bytes](), Counter[bytes]()
        self._previous, self._has_warned = b"", False

    def expect(self, message: bytes) -> None:
        """Call before `message` is sent. A note-off always passes, in case it is the player's own."""
        if message[0] & KIND_MASK != NOTE_OFF:
            with self._lock:
                self._forget()
                self._sent.append((self._now_s(), message))
                self._recent[message] += 1
                self._owed[message] += 1

    def removed_from(self, messages: Iterable[Message]) -> list[Message]:
        with self._lock:
            self._forget()
            return [message for message in messages if not self._is_ours(bytes(message))]

    def _is_ours(self, message: bytes) -> bool:
        previous, self._previous = self._previous, message
        if not self._owed[message]:
            return (previous, message) in _SET_UP
        self._owed[message] -= 1
        if message[0] & KIND_MASK == NOTE_ON and not self._has_warned:
            self._has_warned = True
            self._say(WARNING)
        return True

    def _forget(self) -> None:
        while self._sent and self._sent[0][0] < self._now_s() - ECHO_S:
            _, message = self._sent.popleft()
            self._recent[message] -= 1
            self._owed[message] = min(self._owed[message], self._recent[message])
            if not self._recent[message]:
                del self._recent[message], self._owed[message]
