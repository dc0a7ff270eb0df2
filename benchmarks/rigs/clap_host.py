"""The least of a CLAP host, in ctypes, since none is packaged. The benchmark and the tests share it."""

from __future__ import annotations

import ctypes as c
import io
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

VERSION = (1, 1, 1)
PARAMETER_EVENT, MIDI_EVENT = 5, 10
IS_STEPPED, IS_ENUM = 1 << 0, 1 << 16
MIDI_DIALECT, MPE_DIALECT = 1 << 1, 1 << 2
INVALID_ID = 2**32 - 1
PIECE_BYTES = 509  # streams may move less than was asked, and this one does
_P, _U32 = c.c_void_p, c.c_uint32


def _struct(**fields: Any) -> Any:
    return type("Struct", (c.Structure,), {"_fields_": list(fields.items())})


def _method(result: Any, *arguments: Any) -> Any:
    return c.CFUNCTYPE(result, _P, *arguments)


_Do, _Try, _Find, _Move = _method(None), _method(c.c_bool), _method(_P, c.c_char_p), _method(c.c_int64, _P, c.c_uint64)
_Count, _Get, _Give = _method(_U32), _method(_P, _U32), _method(c.c_bool, _P)
_HEADER = {"size": _U32, "time": _U32, "space": c.c_uint16, "kind": c.c_uint16, "flags": _U32}
# fmt: off
Entry = _struct(version=_U32 * 3, init=_Try, deinit=_P, get_factory=c.CFUNCTYPE(_P, c.c_char_p))
Factory = _struct(count=_Count, describe=_Get, create=_method(_P, _P, c.c_char_p))
Descriptor = _struct(version=_U32 * 3, id=c.c_char_p)
Host = _struct(version=_U32 * 3, data=_P, names=c.c_char_p * 4, get_extension=_Find, requests=_Do * 3)
Plugin = _struct(descriptor=_P, data=_P, init=_Try, destroy=_Do, activate=_method(c.c_bool, c.c_double, _U32, _U32),
                 deactivate=_Do, start=_Try, stop=_Do, reset=_Do, process=_method(c.c_int32, _P), get_extension=_Find)
Parameters = _struct(count=_Count, get_info=_method(c.c_bool, _U32, _P), get_value=_method(c.c_bool, _U32, _P),
                     to_text=_method(c.c_bool, _U32, c.c_double, c.c_char_p, _U32),
                     from_text=_method(c.c_bool, _U32, c.c_char_p, _P), flush=_method(None, _P, _P))
Info = _struct(id=_U32, flags=_U32, cookie=_P, name=c.c_char * 256, module=c.c_char * 1024,
               lowest=c.c_double, highest=c.c_double, default=c.c_double)
Ports = _struct(count=_P, get=_method(c.c_bool, _U32, c.c_bool, _P))
AudioPort = _struct(id=_U32, name=c.c_char * 256, flags=_U32, channels=_U32, kind=c.c_char_p, pair=_U32)
NotePort = _struct(id=_U32, dialects=_U32, preferred=_U32, name=c.c_char * 256)
Layouts = _struct(count=_Count, get=_method(c.c_bool, _U32, _P), select=_method(c.c_bool, _U32))
Layout = _struct(id=_U32, name=c.c_char * 256, port_counts=_U32 * 2, has_input=c.c_bool, inputs=_U32,
                 input_kind=c.c_char_p, has_output=c.c_bool, outputs=_U32, output_kind=c.c_char_p)
State, Stream = _struct(save=_Give, load=_Give), _struct(context=_P, move=_Move)
ParameterEvent = _struct(**_HEADER, id=_U32, cookie=_P, note=c.c_int32, address=c.c_int16 * 3, value=c.c_double)
MidiEvent = _struct(**_HEADER, port=c.c_uint16, data=c.c_uint8 * 3)
InEvents, OutEvents = _struct(context=_P, count=_Count, get=_Get), _struct(context=_P, push=_Give)
Audio = _struct(channels=_P, doubles=_P, count=_U32, latency=_U32, constant=c.c_uint64)
Process = _struct(time=c.c_int64, frames=_U32, transport=_P, inputs=_P, outputs=_P, input_count=_U32,
                  output_count=_U32, in_events=_P, out_events=_P)
# fmt: on


class Clap:
    """One instance, which works in place on `buffer`. Parameters go by their symbols."""

    def __init__(self, path: Path, rate_hz: float, longest_block: int) -> None:
        entry = Entry.in_dll(c.CDLL(str(path)), "clap_entry")
        entry.init(bytes(path))
        address = entry.get_factory(b"clap.plugin-factory")
        factory = Factory.from_address(address)
        self.id = Descriptor.from_address(factory.describe(address, 0)).id
        self._host = Host(VERSION, None, (b"rtsynth", b"", b"", b"1"), _Find(lambda *_: None), (_Do(id),) * 3)
        self._address = factory.create(address, c.byref(self._host), self.id)
        self._plugin = Plugin.from_address(self._address)
        self._plugin.init(self._address)
        self._parameters = self._extension(Parameters, b"clap.params")
        self._state = self._extension(State, b"clap.state")
        self.buffer = np.zeros((2, longest_block), np.float32)
        self.sent: list[Any] = []  # MidiEvents and ParameterEvents
        self._waiting: list[Any] = []
        self._wire()
        self._start(rate_hz)

    @cached_property
    def infos(self) -> dict[str, Any]:
        from native.parameters import PARAMETERS  # slow to import, and merely playing does not need it

        symbols = {each.name: symbol for symbol, each in PARAMETERS.items()}
        infos = map(self._info, range(self._parameters.count(self._address)))
        return {symbols[info.name.decode()]: info for info in infos}

    def set(self, symbol: str, value: float) -> None:
        """With the next block."""
        size, index = c.sizeof(ParameterEvent), self.infos[symbol].id
        self._waiting.append(ParameterEvent(size, 0, 0, PARAMETER_EVENT, 0, index, None, -1, (-1, -1, -1), value))

    def get(self, symbol: str) -> float:
        value = c.c_double()
        self._parameters.get_value(self._address, self.infos[symbol].id, c.byref(value))
        return value.value

    def text(self, symbol: str, value: float) -> str:
        text = c.create_string_buffer(256)
        self._parameters.to_text(self._address, self.infos[symbol].id, value, text, len(text))
        return text.value.decode(errors="replace")

    def value_of(self, symbol: str, text: str) -> float:
        value = c.c_double()
        self._parameters.from_text(self._address, self.infos[symbol].id, text.encode(), c.byref(value))
        return value.value

    def flush(self) -> None:
        """Deliver what was set, as a stopped host does."""
        self._parameters.flush(self._address, c.addressof(self._in_events), c.addressof(self._out_events))
        self._waiting.clear()

    def audio_port(self, is_input: bool) -> Any:
        self._extension(Ports, b"clap.audio-ports").get(self._address, 0, is_input, c.byref(port := AudioPort()))
        return port

    def note_port(self, is_input: bool) -> Any:
        self._extension(Ports, b"clap.note-ports").get(self._address, 0, is_input, c.byref(port := NotePort()))
        return port

    def layouts(self) -> dict[tuple[int, int], Any]:
        """By their numbers of channels, in and out."""
        extension = self._extension(Layouts, b"clap.audio-ports-config")
        layouts = [Layout() for _ in range(extension.count(self._address))]
        for index, layout in enumerate(layouts):
            extension.get(self._address, index, c.byref(layout))
        return {(layout.inputs, layout.outputs): layout for layout in layouts}

    def select_layout(self, inputs: int, outputs: int) -> bool:
        self._stop()
        extension = self._extension(Layouts, b"clap.audio-ports-config")
        is_taken = extension.select(self._address, self.layouts()[inputs, outputs].id)
        self._buses = [Audio(c.addressof(self._channels), None, count) for count in (inputs, outputs)]
        self._process.inputs, self._process.outputs = map(c.addressof, self._buses)
        self._start(self._rate_hz)
        return bool(is_taken)

    def process(self, frames: int, midi: Iterable[tuple[int, ...]] = ()) -> None:
        """`midi` holds a frame and then the bytes, for each message."""
        self._waiting += [MidiEvent(c.sizeof(MidiEvent), at, 0, MIDI_EVENT, 0, 0, tuple(data)) for at, *data in midi]
        self._process.frames = frames
        self._process.in_events = c.addressof(self._in_events) if self._waiting else None
        self._plugin.process(self._address, c.addressof(self._process))
        self._waiting.clear()

    def save(self) -> bytes:
        file = io.BytesIO()
        write = _Move(lambda _, data, size: file.write(c.string_at(data, min(size, PIECE_BYTES))))
        self._state.save(self._address, c.byref(Stream(None, write)))
        return file.getvalue()

    def load(self, state: bytes) -> bool:
        file = io.BytesIO(state)
        read = _Move(lambda _, data, size: file.readinto((c.c_char * min(size, PIECE_BYTES)).from_address(data)))
        return bool(self._state.load(self._address, c.byref(Stream(None, read))))

    def reset(self) -> None:
        self._plugin.reset(self._address)

    def change_rate(self, rate_hz: float) -> None:
        self._stop()
        self._start(rate_hz)

    def __del__(self) -> None:
        self._stop()
        self._plugin.destroy(self._address)

    def drop_events(self) -> None:
        """From now on, and without entering Python, as a real host would not."""
        self._out_events.push = c.cast(c.CDLL(None).abs, _Give)  # any C function that leaves its arguments alone

    def _extension(self, kind: Any, name: bytes) -> Any:
        return kind.from_address(self._plugin.get_extension(self._address, name))

    def _info(self, index: int) -> Any:
        info = Info()
        self._parameters.get_info(self._address, index, c.byref(info))
        return info

    def _wire(self) -> None:
        self._channels = (_P * 2)(*(channel.ctypes.data for channel in self.buffer))
        self._audio = Audio(c.addressof(self._channels), None, 2)
        count, get = _Count(lambda _: len(self._waiting)), _Get(lambda _, index: c.addressof(self._waiting[index]))
        self._in_events, self._out_events = InEvents(None, count, get), OutEvents(None, _Give(self._take))
        audio = c.addressof(self._audio)
        self._process = Process(-1, 0, None, audio, audio, 1, 1, None, c.addressof(self._out_events))

    def _take(self, _: int, address: int) -> bool:
        kind = MidiEvent if MidiEvent.from_address(address).kind == MIDI_EVENT else ParameterEvent
        self.sent.append(kind.from_buffer_copy(kind.from_address(address)))
        return True

    def _start(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._plugin.activate(self._address, rate_hz, 1, self.buffer.shape[1])
        self._plugin.start(self._address)

    def _stop(self) -> None:
        self._plugin.stop(self._address)
        self._plugin.deactivate(self._address)
