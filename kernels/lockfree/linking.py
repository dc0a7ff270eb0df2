"""Calling an entry point's machine code from another kernel, which would otherwise compile its own copy of it."""

from __future__ import annotations

from typing import Any

import llvmlite.binding as llvm
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


def caller_of(symbol: str) -> Any:
    """For kernels. It calls whatever `bind` has named so, which returns nothing and cannot raise."""

    @intrinsic
    def call(typing: Any, *given: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            kinds, convention = signature.args[0].types, context.call_conv
            prototype = convention.get_function_type(types.none, kinds)
            callee = cgutils.get_or_insert_function(builder.module, prototype, symbol)
            convention.call_function(builder, callee, types.none, kinds, cgutils.unpack_tuple(builder, arguments[0]))
            return context.get_dummy_value()

        return types.none(types.StarArgTuple.from_types(given)), generate

    return call


def bind(symbol: str, kernel: Any, kinds: tuple[Any, ...]) -> None:
    """Call before its callers are compiled, or loaded from the cache."""
    kernel.compile(kinds)
    compiled = kernel.overloads[kinds]
    llvm.add_symbol(symbol, compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))
