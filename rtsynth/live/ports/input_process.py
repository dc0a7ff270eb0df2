"""The process that holds the MIDI inputs. It writes a line of JSON for each piece of news, until its input closes.

A JACK client cannot outlive its server, and libjack frees every such client of a process when a new one is opened.
In a process of their own, the MIDI clients end and start afresh without touching the audio's.
"""

from __future__ import annotations

import json
import os
import sys
import threading
import time
from contextlib import closing, suppress

from rtsynth.errors import RtsynthError
from rtsynth.live.ports.jack_wires import JackWires
from rtsynth.live.ports.library import JACK, NoMidiError, preload
from rtsynth.live.ports.systems import PORT_NAME, NamedPort, Port, Systems, VirtualPorts
from rtsynth.live.system import end_if_stuck

MESSAGE_POLL_S = 0.002  # well inside the smoothing of a control
PORT_POLL_S = 0.25  # quicker than a controller can be switched off and on


class Reader:
    def __init__(self, wanted: str | None, exact: bool) -> None:
        self.systems = Systems()
        self._named = None if wanted is None else NamedPort(self.systems, wanted, exact, self._is_wired)
        self._input = self._named or VirtualPorts(self.systems)
        self._jack: JackWires | None = None
        self._senders: set[str] = set()

    def status(self) -> dict[str, object]:
        """Look at the systems and ports, and open what has appeared."""
        try:
            self.systems.connect()
            self._watch_jack()
            return {"status": self._input.refresh(), "working": True, "port": self._named and self._named.wanted}
        except RtsynthError as error:
            return {"status": str(error), "working": False, "no_system": isinstance(error, NoMidiError)}

    def has_lost_a_sender(self) -> bool:
        """Since the last call. Call on each side of `status`, which may open the same name again."""
        before, self._senders = self._senders, {port.name for port in self._possible_senders() if self._is_wired(port)}
        return not before <= self._senders

    def _possible_senders(self) -> list[Port]:
        """Only JACK tells who is connected to a virtual port. Elsewhere, any port may be."""
        ports = self.systems.ports() if self.systems.clients else []
        named = self._named
        return [
            port
            for port in ports
            if named is None or port.system.lower() == JACK or named.wanted in (port.name, port.model)
        ]

    def close(self) -> None:
        self.systems.close()
        if self._jack:
            self._jack.close()

    def _watch_jack(self) -> None:
        if self._jack is None and JACK in map(str.lower, self.systems.clients):
            with suppress(OSError):
                self._jack = JackWires(ends_with_server=True)

    def _is_wired(self, port: Port) -> bool:
        if self._jack is None or port.system.lower() != JACK:
            return True
        return any(name.endswith(f":{PORT_NAME}") for name in self._jack.connections(port.name))


def _pass_on(reader: Reader, unplugged: bool = False) -> None:
    """A lost sender's last messages go first, so that none of its notes starts after the news."""
    if (messages := reader.systems.drain()) or unplugged:
        print(json.dumps({"messages": messages, "unplugged": unplugged}), flush=True)


def main() -> None:
    end_if_stuck()
    preload()
    orphaned = threading.Thread(target=sys.stdin.read, daemon=True)
    orphaned.start()
    told, look_at = None, 0.0
    with closing(Reader(*json.loads(sys.argv[1]))) as reader:
        while orphaned.is_alive():
            _pass_on(reader)
            if time.monotonic() >= look_at:
                end_if_stuck()
                _pass_on(reader, reader.has_lost_a_sender())
                status = reader.status()
                _pass_on(reader, reader.has_lost_a_sender())
                if status != told:
                    print(json.dumps(told := status), flush=True)
                look_at = time.monotonic() + PORT_POLL_S
            time.sleep(MESSAGE_POLL_S)
    os._exit(0)  # as in `output_process`


if __name__ == "__main__":
    main()
