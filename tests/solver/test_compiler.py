"""Calls inside a kernel mean what they mean in Python."""

from typing import NamedTuple

import numba
import pytest

from mdapp.dynamics.compiler.jit import called, inlined, with_methods


@inlined
def difference(first, second):
    return first - second


@called
def quotient(above, below):
    return above / below


@with_methods(inline=True)
class Line(NamedTuple):
    slope: float

    def at(self, x, offset):
        return self.slope * x + offset


def with_keywords(a, b):
    return difference(second=a, first=b), quotient(a, below=b), Line(slope=a).at(offset=1.0, x=b)


def test_helpers_and_methods_take_keywords_in_any_order():
    assert numba.njit(with_keywords)(3.0, 8.0) == with_keywords(3.0, 8.0) == (5.0, 0.375, 25.0)


def test_a_misspelt_keyword_is_refused():
    with pytest.raises(TypeError, match="second"):
        numba.njit(lambda a: difference(a, secnod=a))(1.0)
