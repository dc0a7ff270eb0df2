"""The process that holds the MIDI inputs. It writes a line of JSON for each piece of news, until its input closes.

A JACK client cannot outlive its server, and libjack frees every such client of a process when a new one is opened.
In a process of their own, the MIDI clients end and start afresh without touching the audio's.
"""

from __future__ import annotations

import json
import sys
import threading
import time
from contextlib import closing, suppress

from rtsynth.errors import RtsynthError
from rtsynth.live.ports.jack_wires import JackWires
from rtsynth.live.ports.library import JACK, NoMidiError, preload
from rtsynth.live.ports.systems import PORT_NAME, NamedPort, Port, Systems, VirtualPorts

MESSAGE_POLL_S = 0.002  # well inside the smoothing of a control
PORT_POLL_S = 0.25  # quicker than a controller can be switched off and on


class Reader:
    def __init__(self, wanted: str | None, exact: bool) -> None:
        self.systems = Systems()
        self._named = None if wanted is None else NamedPort(self.systems, wanted, exact, self._is_wired)
        self._input = self._named or VirtualPorts(self.systems)
        self._jack: JackWires | None = None

    def status(self) -> dict[str, object]:
        """Look at the systems and ports, and open what has appeared."""
        try:
            self.systems.connect()
            self._watch_jack()
            return {"status": self._input.refresh(), "working": True, "port": self._named and self._named.wanted}
        except RtsynthError as error:
            return {"status": str(error), "working": False, "no_system": isinstance(error, NoMidiError)}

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


def main() -> None:
    preload()
    orphaned = threading.Thread(target=sys.stdin.read, daemon=True)
    orphaned.start()
    told, look_at = None, 0.0
    with closing(Reader(*json.loads(sys.argv[1]))) as reader:
        while orphaned.is_alive():
            if messages := reader.systems.drain():
                print(json.dumps({"messages": messages}), flush=True)
            if time.monotonic() >= look_at:
                if (status := reader.status()) != told:
                    print(json.dumps(told := status), flush=True)
                look_at = time.monotonic() + PORT_POLL_S
            time.sleep(MESSAGE_POLL_S)


if __name__ == "__main__":
    main()
