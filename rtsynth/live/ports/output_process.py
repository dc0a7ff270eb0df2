"""The process that holds the MIDI output. It reads a message a line, in hex, and writes its state as lines of JSON.

RtMidi's send never returns once a JACK server has gone, and see `input_process` for why such a client ends with its
process. Being apart, it also ends the notes when the performance is killed.
"""

from __future__ import annotations

import json
import os
import sys
import threading
import time
from contextlib import closing, suppress

from rtsynth.errors import RtsynthError
from rtsynth.kernels.notes.protocol import NEUTRAL, NOTE_OFF, NOTE_ON, SET_UP_AGAIN_S, zone_setup
from rtsynth.live.ports import systems
from rtsynth.live.ports.jack_wires import JackWires
from rtsynth.live.ports.library import CORE_MIDI, JACK, Client, own_port_name, preload
from rtsynth.live.system import end_if_stuck

CLIENT_NAME, PORT_NAME = "rtsynth-mpe", "notes"
VIRTUAL = "virtual"
PORT_POLL_S = 0.25  # quicker than a synthesiser can be switched off and on
DRAIN_S = 0.1  # lets the last note-offs leave before the port closes
ORPHAN_REPEATS = 4  # JACK may skip cycles, and their MIDI, while it clears away a killed client
KIND, CHANNEL = 0xF0, 0x0F  # of a status byte


class Outputs(systems.Systems):
    def _client(self, api: object) -> Client:
        return self.library.module.MidiOut(api, CLIENT_NAME)

    def ports(self) -> list[systems.Port]:
        """Without rtsynth's own input, where the notes' bends would move the controls."""
        own = (f"{systems.CLIENT_NAME}:{systems.PORT_NAME}", own_port_name(CORE_MIDI, systems.PORT_NAME))
        return [port for port in super().ports() if port.lasting_name not in own]


class Writer:
    def __init__(self, wanted: str, exact: bool) -> None:
        self._wanted, self._exact = wanted, exact
        self._outputs, self._lock = Outputs(), threading.RLock()
        self._jack: JackWires | None = None
        self._port: systems.Port | None = None
        self._open: list[Client] = []
        self._held: dict[int, bytes] = {}  # the note-off that each channel is owed
        self._openings = 0
        self._sent_at_s = time.monotonic()

    def refresh(self) -> dict[str, object]:
        """Open the port if it has appeared, and say how things stand."""
        with self._lock:
            try:
                self._outputs.connect()
                self._watch_jack()
                text = self._refresh_virtual() if self._wanted.casefold() == VIRTUAL else self._refresh_named()
            except RtsynthError as error:
                return {"status": str(error), "working": False}
            if not self._held and time.monotonic() - self._sent_at_s > SET_UP_AGAIN_S:
                for message in zone_setup():
                    self._transmit(message)
            return {"status": text, "working": True, "port": self._wanted, "openings": self._openings}

    def send(self, message: bytes) -> None:
        kind, channel = message[0] & KIND, message[0] & CHANNEL
        with self._lock:
            if kind in (NOTE_ON, NOTE_OFF) and channel in self._held:  # whatever was lost on the way here
                self._transmit(self._held.pop(channel))
            if kind == NOTE_ON:
                self._held[channel] = bytes([NOTE_OFF | channel, message[1], NEUTRAL])
            if kind != NOTE_OFF:
                self._transmit(message)

    def forward(self) -> None:
        for line in sys.stdin:
            self.send(bytes.fromhex(line))

    def close(self) -> None:
        """Notes are still held only if the performance was killed."""
        for _ in range(ORPHAN_REPEATS if self._held else 0):
            for message in self._held.values():
                self._transmit(message)
            time.sleep(PORT_POLL_S)
        time.sleep(DRAIN_S)
        self._outputs.close()
        if self._jack:
            self._jack.close()

    def _transmit(self, message: bytes) -> None:
        self._sent_at_s = time.monotonic()
        for client in self._open:
            client.send_message(message)

    def _opened(self, client: Client) -> None:
        self._open.append(client)
        self._openings, self._sent_at_s = self._openings + 1, time.monotonic()
        for message in (*self._held.values(), *zone_setup()):
            client.send_message(message)

    def _refresh_virtual(self) -> str:
        for system, client in self._outputs.clients.items():
            if client not in self._open:
                with suppress(Exception):  # Windows has no virtual ports, and RtMidi's errors share no narrower base
                    client.open_virtual_port(own_port_name(system, PORT_NAME))
                    self._opened(client)
        if not self._open:
            raise RtsynthError("There are no virtual MIDI ports here. Give --midi-out the name of a port.")
        return f'MPE goes to the virtual port "{CLIENT_NAME}".'

    def _refresh_named(self) -> str:
        ports = self._outputs.ports()
        if self._port and not (self._port.is_among(ports) and self._is_wired(self._port)):
            self._open.pop().close_port()
            self._port = None
        if self._port is None:
            port = self._find(ports)
            client = self._outputs.clients[port.system]
            try:
                client.open_port(port.index, PORT_NAME)
            except Exception as error:
                raise RtsynthError(f'Cannot open MIDI output "{port.name}". Close what else uses it.') from error
            self._port, self._wanted, self._exact = port, port.lasting_name, True
            self._opened(client)
        return f'MPE goes to "{self._wanted}".'

    def _find(self, ports: list[systems.Port]) -> systems.Port:
        try:
            same = [port for port in ports if not self._exact or port.lasting_name == self._wanted]
            return systems.find_port(same, self._wanted)
        except RtsynthError:
            if self._exact:
                raise RtsynthError(f'MIDI output "{self._wanted}" is gone. Waiting for it to return.') from None
            choices = " or ".join(f'--midi-out "{name}"' for name in (*(port.name for port in ports), VIRTUAL))
            raise RtsynthError(f'No single MIDI output matches "{self._wanted}". Use {choices}.') from None

    def _watch_jack(self) -> None:
        if self._jack is None and JACK in map(str.lower, self._outputs.clients):
            with suppress(OSError):
                self._jack = JackWires(ends_with_server=True)

    def _is_wired(self, port: systems.Port) -> bool:
        if self._jack is None or port.system.lower() != JACK:
            return True
        return any(name.startswith(CLIENT_NAME) for name in self._jack.connections(port.name))


def main() -> None:
    end_if_stuck()
    preload()
    with closing(Writer(*json.loads(sys.argv[1]))) as writer:
        forwarding, told = threading.Thread(target=writer.forward, daemon=True), None
        forwarding.start()
        while forwarding.is_alive():
            end_if_stuck()
            if (state := writer.refresh()) != told:
                print(json.dumps(told := state), flush=True)
            forwarding.join(PORT_POLL_S)
    os._exit(0)  # the interpreter's own end would stop that timer, and then wait for the libraries


if __name__ == "__main__":
    main()
