"""Has numba write each kind of indexing once, as a small function, where it would write it out at every use.

That is a third of all that it writes, in Python, one instruction at a time. LLVM inlines them again far sooner.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import Any, ClassVar

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.lowering import Lower

from rtsynth.kernels.inference import RememberingContext
from rtsynth.kernels.library import PartLibrary

Writer = Callable[[ir.IRBuilder, Sequence[ir.Value]], Any]


def _is_shared(operation: Any, kinds: Sequence[types.Type]) -> bool:
    """A shared function cannot raise, as filling a slice or a step of zero could."""
    if operation is operator.getitem:
        return isinstance(kinds[0], types.Array) and not getattr(kinds[1], "has_step", False)
    if operation is operator.setitem:
        indices = kinds[1] if isinstance(kinds[1], types.BaseTuple) else [kinds[1]]
        is_one_item = all(isinstance(index, types.Integer) for index in indices)
        return isinstance(kinds[0], types.Array) and is_one_item and len(indices) == kinds[0].ndim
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
        if not _is_shared(getattr(operation, "typing_key", operation), signature.args):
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
            self._written[key] = self._library_of(form, write), form
        library, form = self._written[key]
        self._context.add_linking_libs([library])
        return builder.call(cgutils.get_or_insert_function(builder.module, form, library.name), values)

    def _library_of(self, form: ir.FunctionType, write: Writer) -> PartLibrary:
        library = PartLibrary(self._context.codegen(), f"shared.{len(self._written)}")
        function = ir.Function(self._context.create_module(library.name), form, library.name)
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
