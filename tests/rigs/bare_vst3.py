"""The least of a VST3 host, in ctypes, for the calls and answers that JUCE keeps to itself."""

import ctypes as c
import sys
import uuid

import numpy as np

from native.parameters import SYMBOLS
from tests.rigs.hosts import BUNDLES, LONGEST_BLOCK
from tests.rigs.sound import RATE_HZ

OK, FALSE = 0, 1
AUDIO, EVENTS = 0, 1
INPUT, OUTPUT = 0, 1
MONO, STEREO, SURROUND = 1 << 19, 0b11, 0b111111
NOTE_ON, NOTE_OFF = 0, 1
PROGRAM_ID, FIRST_ID = 130, 131
_P, _INT = c.c_void_p, c.c_int32
_COMPONENT = "E831FF31F2D54301928EBBEE25697802"
_PROCESSOR = "42043F99B7DA453CA569E79D9AAEC33D"
_CONTROLLER = "DCD7BBE37742448DA874AACC979C759E"


def _struct(**fields):
    return type("Struct", (c.Structure,), {"_fields_": list(fields.items())})


# fmt: off
ClassInfo = _struct(id=c.c_uint8 * 16, cardinality=_INT, category=c.c_char * 32, name=c.c_char * 64, flags=_INT,
                    kinds=c.c_char * 128, vendor=c.c_char * 64, version=c.c_char * 64, sdk=c.c_char * 64)
BusInfo = _struct(media=_INT, direction=_INT, channels=_INT, name=c.c_int16 * 128, kind=_INT, flags=_INT)
Setup = _struct(mode=_INT, sample_size=_INT, longest_block=_INT, rate_hz=c.c_double)
Audio = _struct(count=_INT, silence=c.c_uint64, channels=_P)
Process = _struct(mode=_INT, sample_size=_INT, frames=_INT, input_count=_INT, output_count=_INT, inputs=_P, outputs=_P,
                  changes=_P, out_changes=_P, events=_P, out_events=_P, context=_P)
Event = _struct(bus=_INT, at=_INT, beats=c.c_double, flags=c.c_uint16, kind=c.c_uint16, padding=_INT, words=_INT * 5)
# fmt: on


def _iid(text):
    return uuid.UUID(text).bytes_le if sys.platform == "win32" else uuid.UUID(text).bytes


def _call(interface, slot, *arguments, result=_INT):
    """`slot` is the method's place in its interface, after those that it inherits."""
    method = c.cast(interface, c.POINTER(c.POINTER(_P)))[0][slot]
    return c.CFUNCTYPE(result)(method)(interface, *arguments)


def _interface(*methods):
    """An object of the host's, from (function, argument types) pairs. None of them is queried or counted."""
    callbacks = [c.CFUNCTYPE(c.c_ssize_t, _P, *kinds)(function) for function, *kinds in methods]
    table = (_P * (3 + len(methods)))(None, None, None, *(c.cast(each, _P) for each in callbacks))
    pointer = c.pointer(table)
    pointer.callbacks = callbacks
    return pointer


def _queue(identifier, shares):
    def point(_, index, at, share):
        at[0], share[0] = 0, shares[index]
        return OK

    pointers = c.POINTER(_INT), c.POINTER(c.c_double)
    return _interface((lambda _: identifier,), (lambda _: len(shares),), (point, _INT, *pointers))


def id_of(symbol):
    return FIRST_ID + SYMBOLS.index(symbol)


class BareVst3:
    def __init__(self, product="rtsynth"):
        (path,) = (BUNDLES / f"{product}.vst3" / "Contents").glob(f"*/{product}.*")
        library = c.CDLL(str(path))
        getattr(library, "InitDll" if sys.platform == "win32" else "ModuleEntry")(None)
        library.GetPluginFactory.restype = _P
        factory, self.info, self.sent = _P(library.GetPluginFactory()), ClassInfo(), []
        self._component, self._processor, self._controller = _P(), _P(), _P()
        _call(factory, 7, 0, c.byref(self.info))
        assert _call(factory, 6, self.info.id, _iid(_COMPONENT), c.byref(self._component)) == OK
        _call(self._component, 3, None)
        _call(self._component, 0, _iid(_PROCESSOR), c.byref(self._processor))
        _call(self._component, 0, _iid(_CONTROLLER), c.byref(self._controller))
        _call(self._processor, 7, c.byref(Setup(0, 0, LONGEST_BLOCK, RATE_HZ)))

    def arrange(self, inputs, outputs):
        return _call(self._processor, 3, c.byref(c.c_uint64(inputs)), 1, c.byref(c.c_uint64(outputs)), 1)

    def arrangement(self, direction):
        speakers = c.c_uint64()
        _call(self._processor, 4, direction, 0, c.byref(speakers))
        return speakers.value

    def channels(self, media, direction):
        info = BusInfo()
        _call(self._component, 8, media, direction, 0, c.byref(info))
        return info.channels

    def share(self, symbol):
        return _call(self._controller, 14, id_of(symbol), result=c.c_double)

    def tell_controller(self, symbol, share):
        _call(self._controller, 15, id_of(symbol), c.c_double(share))

    def flush(self, shares_by_id):
        """As a stopped host does: no samples and no buffers."""
        queues = [_queue(*each) for each in shares_by_id.items()]
        changes = _interface((lambda _: len(queues),), (lambda _, index: c.addressof(queues[index]), _INT))
        assert _call(self._processor, 9, c.byref(Process(changes=c.addressof(changes)))) == OK

    def save(self):
        pieces = []

        def write(_, data, size, written):
            pieces.append(c.string_at(data, size))
            written[0] = size
            return OK

        _call(self._component, 13, c.byref(_interface((lambda _: FALSE,), (write, _P, _INT, c.POINTER(_INT)))))
        return b"".join(pieces)

    def play(self, left):
        """(samples, channels), in the arrangement that was agreed."""
        counts = [self.channels(AUDIO, direction) for direction in (INPUT, OUTPUT)]
        sound = np.zeros((2, left.size), np.float32)
        sound[0] = left
        events = _interface((lambda _: 0,), (lambda _: FALSE,), (self._take, _P))
        for start in range(0, left.size, LONGEST_BLOCK):
            block = sound[:, start : start + LONGEST_BLOCK]
            channels = (_P * 2)(*(channel.ctypes.data for channel in block))
            buses = [Audio(count, 0, c.addressof(channels)) for count in counts]
            process = Process(0, 0, block.shape[1], 1, 1, *map(c.addressof, buses), out_events=c.addressof(events))
            assert _call(self._processor, 9, c.byref(process)) == OK
        return sound[: counts[OUTPUT]].T

    def _take(self, _, address):
        self.sent.append(Event.from_buffer_copy(Event.from_address(address)))
        return OK
