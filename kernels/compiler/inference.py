"""Spares numba from working out the same signature thousands of times over."""

from __future__ import annotations

import operator
from functools import cache
from typing import Any, ClassVar

from numba.core import types


class RememberingContext:
    """Stands in for numba's typing context while one kernel is compiled. What it learns serves them all."""

    _signatures: ClassVar[dict[Any, Any]] = {}

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_value_type(self, value: Any) -> Any:
        kind = self._context.resolve_value_type(value)
        return _remembering(kind) if type(kind) is types.Function and value in _OPERATORS else kind

    def resolve_function_type(self, function: Any, arguments: Any, keywords: Any) -> Any:
        if isinstance(function, types.Dispatcher):  # or a kernel is compiled anew for each constant that it is given
            arguments = tuple(map(types.unliteral, arguments))
        if keywords or not isinstance(function, types.Type):
            return self._context.resolve_function_type(function, arguments, keywords)
        question = (function, *arguments)
        if self._signatures.get(question) is None:
            self._signatures[question] = self._context.resolve_function_type(function, arguments, keywords)
        return self._signatures[question]

    def resolve_setitem(self, target: Any, index: Any, value: Any) -> Any:
        return self.resolve_value_type(operator.setitem).get_call_type(self._context, (target, index, value), {})


class _RememberingOperator(types.Function):
    """Lowering asks an operator itself, past the context."""

    def __init__(self, templates: Any) -> None:
        super().__init__(templates)
        self._signatures: dict[Any, Any] = {}

    def get_call_type(self, context: Any, args: Any, kws: Any) -> Any:
        if tuple(args) not in self._signatures:
            self._signatures[tuple(args)] = super().get_call_type(context, args, kws)
        return self._signatures[tuple(args)]


_OPERATORS = {getattr(operator, name) for name in operator.__all__}


@cache
def _remembering(kind: types.Function) -> _RememberingOperator:
    return _RememberingOperator(kind.templates)
