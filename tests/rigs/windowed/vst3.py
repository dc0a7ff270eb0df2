"""IPlugView, with the run loop, the component handler and the messages that it needs of a host."""

import ctypes as c
import struct

from native.parameters import PARAMETERS
from tests.rigs.sound import RATE_HZ
from tests.rigs.windowed.host import BLOCK, U32, P, WindowHost, call, table

COMPONENT, PROCESSOR = "E831FF31F2D54301928EBBEE25697802", "42043F99B7DA453CA569E79D9AAEC33D"
CONTROLLER, SCALE = "DCD7BBE37742448DA874AACC979C759E", "65ED96908AC445258AADEF7A72EA703F"
RUN_LOOP, APPLICATION = "18C3536697764F1A9C5B83857A871389", "58E595CCDB2D49698B6AAF8C36A664E5"
# Places in the tables of methods.
QUERY, RELEASE, INITIALIZE, TERMINATE = 0, 2, 3, 4
CLASS_INFO, CREATE_INSTANCE = 5, 6
ACTIVATE_BUS, SET_ACTIVE = 10, 11
SET_UP, SET_PROCESSING, PROCESS = 7, 8, 9
PARAMETER_COUNT, PARAMETER_INFO, SET_PARAMETER, SET_HANDLER, CREATE_VIEW = 8, 9, 15, 16, 17
ATTACHED, REMOVED, GET_SIZE, ON_SIZE, SET_FRAME = 4, 5, 9, 10, 12
OK, REFUSED = 0, -1
_INT, _TEXT, _OUT = c.c_int, c.c_char_p, c.POINTER(P)


def method(target, place, *arguments, result=_INT):
    return call(P.from_address(target).value, place, P(target), *arguments, result=result)


def _query(target, interface):
    found = P()
    assert method(target, QUERY, bytes.fromhex(interface), c.byref(found)) == OK
    return found.value


def _object(*methods, also=()):
    """Each method is its argument types and then a function. `also` holds other interfaces, by their identifiers."""

    def query(_, interface, out):
        other = dict(also).get(c.string_at(interface, 16).hex().upper())
        out[0] = other and c.addressof(other)
        return OK if other else REFUSED

    def wrapped(*types, function):
        return (c.c_ssize_t, P, *types, lambda _, *arguments: function(*arguments) or OK)

    count = (U32, P, lambda _: 1)
    own = [wrapped(*each[:-1], function=each[-1]) for each in methods]
    return table(table((_INT, P, P, _OUT, query), count, count, *own))


def _message():
    """Keeps numbers only. The window has no use for the state, which comes as text."""
    values, name = {}, c.create_string_buffer(64)

    def get(key, out):
        out[0] = values[key]

    numbers = [
        each
        for kind in (c.c_int64, c.c_double)
        for each in [(_TEXT, kind, values.__setitem__), (_TEXT, c.POINTER(kind), get)]
    ]
    attributes = _object(*numbers, *[(lambda: OK,)] * 4)
    rename = (_TEXT, lambda text: setattr(name, "value", text))
    return _object((lambda: c.addressof(name),), rename, (lambda: c.addressof(attributes),))


def _queue(number, share):
    def point(_index, frame, value):
        frame[0], value[0] = 0, share

    return _object((lambda: number,), (lambda: 1,), (_INT, c.POINTER(_INT), c.POINTER(c.c_double), point))


class Vst3Window(WindowHost):
    def __init__(self, path):
        super().__init__()
        (self.library,) = path.glob("Contents/*/*")
        self._messages = [_message() for _ in range(4)]  # used in turn, since a message is answered inside its call
        application = _object((lambda: REFUSED,), (P, P, _OUT, self._lend_message))
        self._context = _object(also={APPLICATION: application})
        self._handler = _object(
            (U32, lambda number: self.told.append((self._symbols[number], "begin"))),
            (U32, c.c_double, self._edit),
            (U32, lambda number: self.told.append((self._symbols[number], "end"))),
            (lambda: OK,),
        )
        loop = _object((lambda: OK,), (lambda: OK,), (P, lambda timer: setattr(self, "_timer", timer)), (lambda: OK,))
        self._frame = _object((P, c.POINTER(_INT * 4), self._resize), also={RUN_LOOP: loop})
        self._create()
        self._start()

    def set(self, symbol, value):
        parameter, number = PARAMETERS[symbol], next(key for key, each in self._symbols.items() if each == symbol)
        share = (value - parameter.lowest) / (parameter.highest - parameter.lowest)
        method(self._controller, SET_PARAMETER, number, c.c_double(share))
        self._queues.append(_queue(number, share))

    def idle(self):
        method(self._timer, 3)

    def rescale(self, scale):
        scaler = _query(self._view, SCALE)
        method(scaler, 3, c.c_float(scale))
        method(scaler, RELEASE)

    def destroy(self):
        method(self._processor, SET_PROCESSING, 0)
        method(self._component, SET_ACTIVE, 0)
        method(self._component, TERMINATE)
        for each in (self._controller, self._processor, self._component):
            method(each, RELEASE)

    def _create(self):
        library, info, component = c.CDLL(str(self.library)), c.create_string_buffer(1024), P()
        library.ModuleEntry(P(library._handle))
        factory = c.CFUNCTYPE(P)(("GetPluginFactory", library))()
        method(factory, CLASS_INFO, 0, info)
        method(factory, CREATE_INSTANCE, info, bytes.fromhex(COMPONENT), c.byref(component))
        self._component = component.value
        method(self._component, INITIALIZE, self._context)
        self._processor, self._controller = _query(self._component, PROCESSOR), _query(self._component, CONTROLLER)
        method(self._controller, SET_HANDLER, self._handler)
        symbols, self._symbols = {each.name: symbol for symbol, each in PARAMETERS.items()}, {}
        for index in range(method(self._controller, PARAMETER_COUNT)):
            method(self._controller, PARAMETER_INFO, index, info)
            number, title = struct.unpack_from("I256s", info)
            self._symbols[number] = symbols.get(title.decode("utf-16").split("\0")[0])

    def _start(self):
        method(self._processor, SET_UP, struct.pack("3id", 0, 0, BLOCK, RATE_HZ))
        for direction in (0, 1):
            method(self._component, ACTIVATE_BUS, 0, direction, 0, 1)
        method(self._component, SET_ACTIVE, 1)
        method(self._processor, SET_PROCESSING, 1)
        self._channels = table(*(channel.ctypes.data for channel in self.buffer))
        self._bus = c.create_string_buffer(struct.pack("iQP", 2, 0, c.addressof(self._channels)))
        self._queues = queues = []
        self._changes = _object((lambda: len(queues),), (_INT, lambda index: c.addressof(queues[index])))
        pointers = map(c.addressof, (self._bus, self._bus, self._changes))
        self._block = struct.pack("5i7P", 0, 0, BLOCK, 1, 1, *pointers, *[0] * 4)

    def _process(self):
        method(self._processor, PROCESS, self._block)
        self._queues.clear()

    def _attach(self, scale):
        self._view, box = method(self._controller, CREATE_VIEW, b"editor", result=P), (_INT * 4)()
        method(self._view, SET_FRAME, self._frame)
        if scale:
            self.rescale(scale)
        method(self._view, GET_SIZE, box)
        self.frame.resize(*box[2:])
        assert method(self._view, ATTACHED, P(self.frame.id), b"X11EmbedWindowID") == OK

    def _detach(self):
        method(self._view, REMOVED)
        method(self._view, RELEASE)

    def _resize(self, view, box):
        self.frame.resize(*box.contents[2:])
        method(view, ON_SIZE, box)

    def _lend_message(self, _kind, _interface, out):
        self._messages.append(self._messages.pop(0))
        out[0] = c.addressof(self._messages[-1])

    def _edit(self, number, share):
        parameter = PARAMETERS[self._symbols[number]]
        self.told.append((self._symbols[number], parameter.lowest + share * (parameter.highest - parameter.lowest)))
