"""Elementary functions without branches or library calls, so that they work in lanes.

Each reduces its argument to a short interval and sums a polynomial, good to a few units in the
last place. Sine and cosine keep that for arguments up to about 1e6.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from numpy.polynomial import Chebyshev, Polynomial
from scipy.special import erfcx

from mdapp.dynamics.compiler.jit import called, inlined
from mdapp.dynamics.compiler.lanes import (
    Real,
    binary_exponent,
    constant,
    copysign,
    floor,
    fma,
    llvm,
    maximum,
    minimum,
    power_of_two,
    rint,
    unary,
    where,
)


def _polynomial(coefficients: Sequence[float]) -> Any:
    """Estrin's scheme: a single trajectory waits on the depth of the sum, not on its length."""

    def emit(builder: Any, x: Any) -> Any:
        terms = [constant(x, float(coefficient)) for coefficient in coefficients]
        while len(terms) > 1:
            pairs = [terms[i : i + 2] for i in range(0, len(terms), 2)]
            terms = [llvm("fmuladd")(builder, p[1], x, p[0]) if len(p) == 2 else p[0] for p in pairs]
            x = builder.fmul(x, x)
        return terms[0]

    return unary(emit)


def _economised(taylor: Sequence[float], upper: float, terms: int) -> list[float]:
    """Fewer coefficients that do as well on [0, upper]."""
    series = Polynomial(taylor).convert(kind=Chebyshev, domain=[0, upper])
    return list(series.truncate(terms).convert(kind=Polynomial).coef)


def _split(head: float, tail: float) -> tuple[float, float]:
    """head + tail as a number of 30 bits, whose multiples are exact, and a remainder."""
    short = round(head * 2**29) / 2**29
    return short, head - short + tail


_TAN_PI_8 = math.sqrt(2) - 1
_HALF_PI, _HALF_PI_REST = _split(math.pi / 2, 6.123233995736766e-17)
_LN2, _LN2_REST = _split(math.log(2), 2.3190468138462996e-17)
_sin_series = _polynomial(_economised([(-1) ** k / math.factorial(2 * k + 1) for k in range(1, 12)], 0.62, 6))
_cos_series = _polynomial(_economised([(-1) ** k / math.factorial(2 * k) for k in range(1, 12)], 0.62, 7))
_atan_series = _polynomial(_economised([(-1) ** k / (2 * k + 1) for k in range(1, 26)], 0.172, 11))
_exp_series = _polynomial([1 / math.factorial(k) for k in range(1, 14)])
_atanh_series = _polynomial([1 / (2 * k + 1) for k in range(11)])
# exp(x^2) erfc(x) is smooth in (3 - x)/(3 + x), which runs from 1 to -1/3 as x goes from 0 to 6.
_erfcx_series = _polynomial(
    Chebyshev.interpolate(lambda u: erfcx(3 * (1 - u) / (1 + u)), 19, [-1 / 3, 1])
    .convert(kind=Polynomial)
    .coef.astype(float)
    .tolist()
)


@inlined
def sincos(x: Real) -> tuple[Real, Real]:
    quarters = rint(x * (2 / math.pi))
    r = fma(quarters, -_HALF_PI_REST, fma(quarters, -_HALF_PI, x))
    square = r * r
    sine, cosine = fma(r * square, _sin_series(square), r), fma(square, _cos_series(square), 1.0)
    quadrant = fma(floor(quarters * 0.25), -4.0, quarters)
    odd = abs(quadrant - 2.0) == 1.0
    sine, cosine = where(odd, cosine, sine), where(odd, sine, cosine)
    return where(quadrant > 1.5, -sine, sine), where(abs(quadrant - 1.5) < 1.0, -cosine, cosine)


@inlined
def atan(x: Real) -> Real:
    size = abs(x)
    small, large = size < _TAN_PI_8, size > 1 / _TAN_PI_8
    above = where(small, size, where(large, -1.0, size - 1.0))
    r = above / where(small, 1.0, where(large, size, size + 1.0))
    offset = where(small, 0.0, where(large, math.pi / 2, math.pi / 4))
    square = r * r
    return copysign(fma(r * square, _atan_series(square), r + offset), x)


@inlined
def exp(x: Real) -> Real:
    bounded = maximum(-750.0, minimum(750.0, x))
    k = rint(bounded * (1 / math.log(2)))
    r = fma(k, -_LN2_REST, fma(k, -_LN2, bounded))
    half = floor(0.5 * k)  # two factors reach overflow and underflow; one cannot
    return fma(r, _exp_series(r), 1.0) * power_of_two(half) * power_of_two(k - half)


@inlined
def log(x: Real) -> Real:
    k = minimum(binary_exponent(abs(x) * math.sqrt(2)), 1022.0)
    mantissa = x * power_of_two(-k)
    s = (mantissa - 1.0) / (mantissa + 1.0)
    value = fma(k, _LN2, fma(k, _LN2_REST, 2.0 * s * _atanh_series(s * s)))
    value = where(x == math.inf, math.inf, value)
    return where(x > 0.0, value, where(x == 0.0, -math.inf, math.nan))


@inlined
def power(x: Real, y: Real) -> Real:
    size = where(y == 0.0, 1.0, exp(y * log(abs(x))))
    parity = y - 2.0 * floor(0.5 * y)
    return where(x < 0.0, where(parity == 0.0, size, where(parity == 1.0, -size, math.nan)), size)


@inlined
def tanh(x: Real) -> Real:
    return 1.0 - 2.0 / (exp(2.0 * x) + 1.0)


@called
def erf(x: Real) -> Real:
    """To about 1e-14, not relative to its size."""
    size = minimum(6.0, abs(x))
    return copysign(1.0 - exp(-(size * size)) * _erfcx_series((3.0 - size) / (3.0 + size)), x)
