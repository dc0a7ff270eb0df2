"""The kernels' state: C-like structs, each declared as a class so that the type checker knows its fields.

    class Limiter(Record):
        gain: Float32
        recent: Array[Float32] = sized(HOP)

No such class is ever instantiated. `allocate` gives the memory, which is a NumPy record in Python and a pointer in
compiled code. Python reads a field that has the name of one of NumPy's own, such as `size`, as NumPy's.
"""

from __future__ import annotations

import inspect
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, ClassVar, Generic, SupportsIndex, TypeVar, cast, get_args, get_origin, overload

import numba
import numpy as np
from numba.extending import typeof_impl

_CACHE_LINE_BYTES = 64
_LONG_BYTES = 2048

Item = TypeVar("Item")
Samples = np.ndarray  # of float32, unless its kernel says otherwise

# Each of these declares a field, and is a cast in a kernel. Compiled code mixes them as Python does its numbers.
if TYPE_CHECKING:
    Float32 = float
    Float64 = float
    Int32 = int
    Int64 = int
    UInt8 = int
    UInt32 = int
    UInt64 = int
    Bool = bool

    class Array(np.ndarray, Generic[Item]):
        @overload  # type: ignore[override]
        def __getitem__(self, index: SupportsIndex) -> Item: ...
        @overload
        def __getitem__(self, index: slice) -> Array[Item]: ...
        @overload
        def __getitem__(self, index: tuple[Any, ...] | list[int] | str) -> Any: ...
        def __getitem__(self, index: Any) -> Any: ...
        def __iter__(self) -> Iterator[Item]: ...  # type: ignore[override]

else:
    Float32, Float64 = np.float32, np.float64
    Int32, Int64, UInt8, UInt32, UInt64 = np.int32, np.int64, np.uint8, np.uint32, np.uint64
    Bool = np.bool_

    class Array(Generic[Item]):
        pass


def sized(*shape: int) -> Any:
    """The shape of an `Array` field, with a number for each `Array` in its type."""
    return shape


class _RecordClass(type):
    dtype: np.dtype


class Record(metaclass=_RecordClass):
    """NumPy and numba take a subclass wherever they take a dtype."""

    dtype: ClassVar[np.dtype] = np.dtype([])

    def __init_subclass__(cls) -> None:
        fields = {name: cls.dtype[name] for name in cls.dtype.names or ()}
        for name, kind in inspect.get_annotations(cls, eval_str=True, locals={}).items():
            fields[name] = _field(kind, vars(cls).get(name, ()), f"{cls.__name__}.{name}")
        cls.dtype = _laid_out(fields)


AnyRecord = TypeVar("AnyRecord", bound=Record)


def allocate(layout: type[AnyRecord]) -> Array[AnyRecord]:
    """One zeroed record, as an array of length 1 whose pages are already in memory."""
    memory = np.full(layout.dtype.itemsize + _CACHE_LINE_BYTES, 0, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE_BYTES
    return cast("Array[AnyRecord]", memory[start : start + layout.dtype.itemsize].view(layout).view(np.recarray))


def _field(kind: Any, shape: tuple[int, ...], name: str) -> np.dtype:
    depth = 0
    while get_origin(kind) is Array:
        (kind,), depth = get_args(kind), depth + 1
    if depth != len(shape):
        raise TypeError(f"{name} is {depth} arrays deep, and has {len(shape)} sizes. Give `sized` one for each.")
    return np.dtype((kind, shape)) if shape else np.dtype(kind)


def _laid_out(fields: dict[str, np.dtype]) -> np.dtype:
    formats, offsets, end = list(fields.values()), [], 0
    for kind in formats:
        end += -end % _alignment(kind)
        offsets.append(end)
        end += kind.itemsize
    size = end + -end % max(map(_alignment, formats))
    return np.dtype({"names": list(fields), "formats": formats, "offsets": offsets, "itemsize": size}, align=True)


def _alignment(kind: np.dtype) -> int:
    """Long arrays start on a cache line, since a vector load that straddles two costs double."""
    return _CACHE_LINE_BYTES if kind.itemsize >= _LONG_BYTES else kind.alignment


@typeof_impl.register(_RecordClass)
def _type_of_a_record_class(layout: _RecordClass, _: Any) -> Any:
    return numba.typeof(layout.dtype)
