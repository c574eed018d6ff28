"""Makes functions and methods available to kernels.

Numba's own way optimises every helper and turns it into machine code, and does so again for each
caller up the chain. Here a helper is only translated, and LLVM sees it once, in the finished kernel.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from numba import types
from numba.core import codegen, compiler
from numba.core.registry import cpu_target
from numba.core.typing.templates import (
    AbstractTemplate,
    AttributeTemplate,
    Signature,
    infer_getattr,
    infer_global,
)
from numba.extending import lower_builtin

F = TypeVar("F", bound=Callable[..., Any])
C = TypeVar("C", bound=type)
Choose = Callable[..., Callable[..., Any]]  # from the arguments' types to the function for them


class _TranslatedOnly(codegen.JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


@cache
def _translated(function: Callable[..., Any], kinds: tuple[Any, ...], inline: bool) -> Any:
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.nrt = True
    flags.error_model, flags.forceinline = "numpy", inline
    typing, target = cpu_target.typing_context, cpu_target.target_context
    library = _TranslatedOnly(target.codegen(), function.__qualname__)
    return compiler.compile_extra(typing, target, function, kinds, None, flags, {}, library=library)


def _declare(key: object, choose: Choose, inline: bool, receiver: Any = None) -> type:
    """The template that types a call of `key`. For a method, `receiver` is the type of `self`."""
    first = () if receiver is None else (receiver,)

    def generic(_: Any, kinds: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        if keywords:
            return None
        result = _translated(choose(*first, *kinds), (*first, *kinds), inline)
        return Signature(result.signature.return_type, kinds, receiver)

    @lower_builtin(key, *first, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        result = _translated(choose(*signature.args), tuple(signature.args), inline)
        context.add_linking_libs([result.library])
        return context.call_internal(builder, result.fndesc, signature, arguments)

    return type("Template", (AbstractTemplate,), {"key": key, "generic": generic})


def by_types(function: F, choose: Choose, inline: bool = True) -> F:
    """A kernel that calls `function` gets what `choose` picks for the types of the arguments."""
    infer_global(function, types.Function(_declare(function, choose, inline)))
    return function


def inlined(function: F) -> F:
    """Makes a function available to kernels, to be merged into its callers."""
    return by_types(function, lambda *_: function)


def called(function: F) -> F:
    """Makes a function available to kernels, compiled once however many callers it has."""
    return by_types(function, lambda *_: function, inline=False)


_CLASSES: dict[type, bool] = {}  # whether their methods are inlined


def with_methods(*, inline: bool) -> Callable[[C], C]:
    """Lets kernels call the methods of a NamedTuple. The class picks the code at compile time."""

    def register(cls: C) -> C:
        _CLASSES[cls] = inline
        return cls

    return register


@cache
def _bound_method(kind: Any, name: str) -> Any:
    method = getattr(kind.instance_class, name, None)
    if kind.instance_class not in _CLASSES or not inspect.isfunction(method):
        return None
    template = _declare((kind, name), lambda *_: method, _CLASSES[kind.instance_class], kind)
    return types.BoundFunction(template, kind)


@infer_getattr
class _Methods(AttributeTemplate):
    key = types.BaseNamedTuple

    def resolve(self, kind: Any, name: str) -> Any:
        return _bound_method(kind, name)
