"""Has numba write each kind of indexing once, as a small function, where it would write it out at every use.

That is a third of all that it writes, in Python, one instruction at a time. LLVM inlines them again far sooner.
"""

from __future__ import annotations

import hashlib
import operator
from collections.abc import Callable, Sequence
from typing import Any, ClassVar

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.lowering import Lower

from rtsynth.kernels.compiler.inference import RememberingContext
from rtsynth.kernels.compiler.library import PartLibrary

Writer = Callable[[ir.IRBuilder, Sequence[ir.Value]], Any]


def _is_shared(operation: Any, kinds: Sequence[types.Type]) -> bool:
    """A shared function cannot raise, as filling a slice or a step of zero could."""
    if operation in (operator.getitem, operator.setitem) and isinstance(kinds[0], types.Array):
        indices = list(kinds[1]) if isinstance(kinds[1], types.BaseTuple) else [kinds[1]]
        numbers = sum(isinstance(index, types.Integer) for index in indices)
        if operation is operator.setitem:
            return bool(numbers == kinds[0].ndim)
        return numbers + indices.count(types.slice2_type) == len(indices)
    return operation == "iternext" and isinstance(kinds[0], types.RangeIteratorType)


class _SharingContext:
    """Stands in for numba's target context while one kernel is lowered."""

    _written: ClassVar[dict[Any, tuple[PartLibrary, ir.FunctionType]]] = {}

    def __init__(self, context: Any) -> None:
        self._context = context
        self.typing_context = RememberingContext(context.typing_context)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def get_function(self, operation: Any, signature: Any) -> Writer:
        write: Writer = self._context.get_function(operation, signature)
        meaning = getattr(operation, "typing_key", operation)
        if self._context.enable_boundscheck or not _is_shared(meaning, signature.args):
            return write
        return lambda builder, values: self._call(builder, (operation, signature), signature.return_type, write, values)

    def get_getattr(self, kind: types.Type, name: str) -> Any:
        write = self._context.get_getattr(kind, name)
        if not isinstance(kind, types.Record) or not isinstance(kind.typeof(name), types.Array):
            return write

        def write_field(builder: ir.IRBuilder, values: Sequence[ir.Value]) -> Any:
            return write(self._context, builder, kind, values[0], name)

        return lambda _, builder, __, value, ___: self._call(
            builder, (kind, name), kind.typeof(name), write_field, [value]
        )

    def _call(
        self, builder: ir.IRBuilder, key: Any, result: types.Type, write: Writer, values: Sequence[ir.Value]
    ) -> ir.Value:
        if key not in self._written:
            form = ir.FunctionType(self._context.get_value_type(result), [value.type for value in values])
            name = f"shared.{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}"  # the same in every cached file
            self._written[key] = self._library_of(name, form, write), form
        library, form = self._written[key]
        self._context.add_linking_libs([library])
        return builder.call(cgutils.get_or_insert_function(builder.module, form, library.name), values)

    def _library_of(self, name: str, form: ir.FunctionType, write: Writer) -> PartLibrary:
        library = PartLibrary(self._context.codegen(), name)
        function = ir.Function(self._context.create_module(name), form, name)
        function.attributes.add("alwaysinline")
        builder = ir.IRBuilder(function.append_basic_block())
        builder.ret(write(builder, function.args) or self._context.get_dummy_value())
        library.add_ir_module(function.module)
        library.finalize()
        return library


class SharingLower(Lower):
    def init(self) -> None:
        super().init()
        self.context: Any = _SharingContext(self.context)

    def delvar(self, name: str) -> None:
        """A kernel owns no memory, so there is nothing to release."""
