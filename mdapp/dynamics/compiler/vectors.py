"""Vector arithmetic for both kinds of Vec: tuples held in registers, and arrays."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

from numba import types

from mdapp.dynamics.compiler.jit import by_types
from mdapp.dynamics.compiler.lanes import Real, fma, times, where

Vec: TypeAlias = Any  # a tuple of Reals for two states, an array otherwise


def _with_array_form(for_arrays: Callable[..., Any]) -> Callable[[Any], Any]:
    """Kernels get `for_arrays` in place of the decorated function when the last argument is an array."""

    def register(for_tuples: Any) -> Any:
        return by_types(
            for_tuples, lambda *kinds: for_arrays if isinstance(kinds[-1], types.Array) else for_tuples
        )

    return register


def _array_plus(a: float, b: Vec, v: Vec) -> Vec:
    total = v.copy()
    for i in range(v.size):
        total.flat[i] += a * b.flat[i]
    return total


def _array_times(a: float, v: Vec) -> Vec:
    product = v.copy()
    for i in range(v.size):
        product.flat[i] *= a
    return product


def _array_square(v: Vec) -> float:
    total = 0.0
    for entry in v.flat:
        total += entry.real * entry.real + entry.imag * entry.imag
    return total


@_with_array_form(_array_plus)
def axpy(a: Real, x: Vec, y: Vec) -> Vec:
    """a x + y."""
    return fma(a, x, y)


@_with_array_form(_array_times)
def scaled(a: Real, v: Vec) -> Vec:
    return times(a, v)


@_with_array_form(_array_square)
def square(v: Vec) -> Real:
    """The squared length."""
    total = v[0] * v[0]
    for entry in v[1:]:
        total = fma(entry, entry, total)
    return total


@_with_array_form(lambda condition, a, b: a if condition else b)
def chosen(condition: Any, a: Vec, b: Vec) -> Vec:
    return where(condition, a, b)
