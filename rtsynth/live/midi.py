"""MIDI inputs, through RtMidi: list them, choose one by name, and read it.

Ports are polled. On JACK, RtMidi would run a callback on the server's real-time thread, where Python must not be.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import islice
from types import ModuleType
from typing import Any

from rtsynth.errors import RtsynthError
from rtsynth.live.portaudio import quiet
from rtsynth.midi import Message

Client = Any  # rtmidi is loaded late, so its types cannot be named

CLIENT_NAME, PORT_NAME = "rtsynth", "controls"
QUEUE_MESSAGES = 1 << 17  # a full queue drops the newest; this is two minutes of a saturated MIDI cable, in 4 MB
_ALSA_NUMBERS = re.compile(r"\s+\d+:\d+$")  # client and port, which change from one boot to the next


class NoMidiError(RtsynthError):
    """This computer cannot receive MIDI at all."""


@dataclass(frozen=True)
class Port:
    name: str
    system: str
    index: int
    client: Client = field(default=None, compare=False)

    @property
    def lasting_name(self) -> str:
        return _ALSA_NUMBERS.sub("", self.name)


@dataclass(frozen=True)
class MidiInput:
    """Open ports. With none, `description` says why."""

    clients: Sequence[Client]
    description: str

    def take(self) -> list[Message]:
        """What has arrived since the last call, oldest first."""
        queues = (islice(iter(client.get_message, None), QUEUE_MESSAGES) for client in self.clients)
        return [message for queue in queues for message, _ in queue]


@dataclass
class Clients:
    by_system: dict[str, Client] = field(default_factory=dict)
    trouble: str = ""  # why there are none


def list_inputs() -> list[Port]:
    with _clients() as clients:
        return _ports(clients)


@contextmanager
def open_input(wanted: str | None) -> Iterator[MidiInput]:
    """The port that `--midi` names or, without it, a virtual port on each system that has them."""
    with _clients(required=wanted is not None) as clients:
        yield _open_virtual(clients) if wanted is None else _open_port(find_port(_ports(clients), wanted))


def find_port(ports: Sequence[Port], wanted: str) -> Port:
    """The one port that a part of a name stands for. ALSA's numbers only tell identical controllers apart."""
    typed = wanted.strip().casefold()
    part = _ALSA_NUMBERS.sub("", typed)
    named = [port for port in ports if part in port.lasting_name.casefold()]
    named = [port for port in named if port.lasting_name.casefold() == part] or named
    named = [port for port in named if port.name.casefold() == typed] or named
    if not named:
        raise RtsynthError(f'No MIDI input matches "{wanted}". {_offer(ports)}')
    named = [port for port in named if port.system == named[0].system]  # JACK lists ALSA's ports again
    if len(named) > 1:
        raise RtsynthError(f'"{wanted}" matches {len(named)} MIDI inputs. {_offer(named)}')
    return named[0]


def _offer(ports: Sequence[Port]) -> str:
    choices = " or ".join(f'--midi "{port.name}"' for port in ports)
    return f"Use {choices}." if choices else "Connect a controller, then see `rtsynth devices`."


def _open_port(port: Port) -> MidiInput:
    try:
        with quiet():
            port.client.open_port(port.index, PORT_NAME)
    except _load().RtMidiError as error:
        raise RtsynthError(f'Cannot open MIDI input "{port.name}". Close other programs that use it.') from error
    return MidiInput([port.client], f'MIDI from "{port.lasting_name}".')


def _open_virtual(clients: Clients) -> MidiInput:
    opened = {}
    for system, client in clients.by_system.items():
        with quiet(), suppress(NotImplementedError, _load().RtMidiError):  # Windows has no virtual ports
            client.open_virtual_port(PORT_NAME)
            opened[system] = client
    if opened:
        return MidiInput(list(opened.values()), f'MIDI port "{CLIENT_NAME}" is open ({", ".join(opened)}).')
    return MidiInput([], clients.trouble or "MIDI is off: there are no virtual ports here. Name an input with --midi.")


def _ports(clients: Clients) -> list[Port]:
    with quiet():
        return [
            Port(name, system, index, client)
            for system, client in clients.by_system.items()
            for index, name in enumerate(client.get_ports())
        ]


@contextmanager
def _clients(required: bool = True) -> Iterator[Clients]:
    try:
        clients = Clients(_connect())
    except NoMidiError as error:
        if required:
            raise
        clients = Clients(trouble=str(error))
    try:
        yield clients
    finally:
        with quiet():
            for client in clients.by_system.values():
                client.delete()


def _connect() -> dict[str, Client]:
    """A client of each MIDI system that answers. RtMidi never starts a JACK server."""
    rtmidi = _load()
    systems = {rtmidi.get_api_display_name(api): api for api in rtmidi.get_compiled_api()}
    clients = {}
    for system, api in systems.items():
        with quiet(), suppress(rtmidi.RtMidiError):
            clients[system] = rtmidi.MidiIn(api, CLIENT_NAME, QUEUE_MESSAGES)
            clients[system].ignore_types(sysex=True, timing=True, active_sense=True)  # dropped before the queue
    if not clients:
        cure = "Run `sudo modprobe snd-seq`, or start JACK" if sys.platform == "linux" else "Restart the MIDI service"
        raise NoMidiError(f"MIDI is unavailable: no MIDI system answers (tried {', '.join(systems)}). {cure}.")
    return clients


def _load() -> ModuleType:
    try:
        import rtmidi
    except ImportError as error:
        raise NoMidiError(
            f"MIDI is unavailable: python-rtmidi did not load ({error}). "
            "Run `pip install python-rtmidi`, which needs a C++ compiler from Python 3.13 on."
        ) from error
    return rtmidi
