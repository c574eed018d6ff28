"""Linear algebra on a few short complex vectors, where loops beat calls into BLAS.

A complex matrix is Rows: its real parts row after row, then its imaginary parts. Orbitals are one to a
row. Rows are `size` long; see `count_of`.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from mdapp.dynamics.compiler.jit import called, inlined
from mdapp.dynamics.compiler.lanes import fma
from mdapp.dynamics.compiler.rows import Rows, count_of, fresh, release_from, view
from mdapp.dynamics.compiler.vectors import copy_into, scaled, square, zeros

_MAX_TERMS = 24
_MAX_PIECES = 1000
_RECIPROCALS = 1 / np.arange(1, 2 * _MAX_TERMS)


@inlined
def count(psi: Rows, size: Any) -> int:
    return len(psi) // (2 * count_of(size))


@inlined
def times_minus_i(psi: Rows) -> Rows:
    half, turned = len(psi) // 2, fresh(psi, len(psi))
    for i in range(half):
        turned[i], turned[half + i] = psi[half + i], -psi[i]
    return turned


@inlined
def _row_times(operator: Rows, i: int, psi: Rows, first: int, n: int) -> tuple[float, float]:
    """Row i of the operator times the orbital that begins at `first`."""
    real = imag = real_from_imag = imag_from_imag = 0.0
    for j in range(n):
        a, b = operator[i * n + j], operator[n * n + i * n + j]
        u, v = psi[first + j], psi[len(psi) // 2 + first + j]
        real, real_from_imag = fma(a, u, real), fma(b, v, real_from_imag)
        imag, imag_from_imag = fma(a, v, imag), fma(b, u, imag_from_imag)
    return real - real_from_imag, imag + imag_from_imag


@called
def apply(operator: Rows, psi: Rows, size: Any) -> Rows:
    n, half, image = count_of(size), len(psi) // 2, fresh(psi, len(psi))
    for k in range(count(psi, size)):
        for i in range(n):
            image[k * n + i], image[half + k * n + i] = _row_times(operator, i, psi, k * n, n)
    return image


@called
def outside(projector: Rows, psi: Rows, size: Any) -> Rows:
    """(1 - projector) psi."""
    rest = apply(projector, psi, size)
    for i in range(len(psi)):
        rest[i] = psi[i] - rest[i]
    return rest


@called
def overlaps(a: Rows, b: Rows, size: Any) -> Rows:
    """The matrix of <a_i, b_j>."""
    n, half, k = count_of(size), len(a) // 2, count(a, size)
    result = fresh(a, 2 * k * k)
    for i in range(k):
        for j in range(k):
            real = imag = 0.0
            for m in range(n):
                p, q, u, v = a[i * n + m], a[half + i * n + m], b[j * n + m], b[half + j * n + m]
                real, imag = real + fma(p, u, q * v), imag + (p * v - q * u)
            result[i * k + j], result[k * k + i * k + j] = real, imag
    return result


@called
def deficit(psi: Rows, size: Any) -> Rows:
    """The identity minus the overlaps."""
    result, k = scaled(-1.0, overlaps(psi, psi, size)), count(psi, size)
    for i in range(k):
        result[i * k + i] = result[i * k + i] + 1.0
    return result


@called
def add_mixed(total: Rows, weight: float, psi: Rows, weights: Rows, size: Any) -> None:
    """Orbital j of the total gains `weight` times the sum over i of psi_i weights[i, j]."""
    n, half, k = count_of(size), len(psi) // 2, count(psi, size)
    for i in range(k):
        for j in range(k):
            a, b = weight * weights[i * k + j], weight * weights[k * k + i * k + j]
            for m in range(n):
                u, v, place = psi[i * n + m], psi[half + i * n + m], j * n + m
                total[place] = fma(a, u, fma(-b, v, total[place]))
                total[half + place] = fma(a, v, fma(b, u, total[half + place]))


@inlined
def _add_outer(total: Rows, weight: float, a: Rows, b: Rows, size: Any) -> None:
    """The lower triangle of the total gains `weight` times the sum over k of a_k b_k*."""
    n, half = count_of(size), len(a) // 2
    for k in range(count(a, size)):
        for i in range(n):
            p, q = weight * a[k * n + i], weight * a[half + k * n + i]
            for j in range(i + 1):
                u, v, place = b[k * n + j], b[half + k * n + j], i * n + j
                total[place] = fma(p, u, fma(q, v, total[place]))
                total[n * n + place] = fma(q, u, fma(-p, v, total[n * n + place]))


@inlined
def _mirrored(lower: Rows, n: int) -> Rows:
    for i in range(n):
        lower[n * n + i * n + i] = 0.0
        for j in range(i):
            lower[j * n + i], lower[n * n + j * n + i] = lower[i * n + j], -lower[n * n + i * n + j]
    return lower


@called
def density(psi: Rows, size: Any) -> Rows:
    n = count_of(size)
    result = zeros(psi, 2 * n * n)
    _add_outer(result, count(psi, size) / square(psi), psi, psi, size)
    return _mirrored(result, n)


@called
def density_change(psi: Rows, direction: Rows, size: Any) -> Rows:
    n = count_of(size)
    result = zeros(psi, 2 * n * n)
    for a, b in ((psi, direction), (direction, psi)):
        _add_outer(result, 1.0, a, b, size)
    return _mirrored(result, n)


@called
def log_det_of_rest(small: Rows, k: int) -> float:
    """log det(1 - small), to full relative accuracy however small it is. Overwrites its argument."""
    total, imag = 0.0, k * k
    for m in range(k):
        pivot = small[m * k + m]
        if pivot >= 1:
            return -math.inf
        total += math.log1p(-pivot)
        for i in range(m + 1, k):
            a, b = small[i * k + m] / (1 - pivot), small[imag + i * k + m] / (1 - pivot)
            for j in range(m + 1, k):
                u, v = small[m * k + j], small[imag + m * k + j]
                small[i * k + j] = small[i * k + j] + (a * u - b * v)
                small[imag + i * k + j] = small[imag + i * k + j] + (a * v + b * u)
    return total


@called
def propagate(
    operator: Rows, shift: float, psi: Rows, angle: float, error: float, averaged: bool, size: Any
) -> tuple[Rows, Rows]:
    """exp(-i angle (operator - shift)) psi within `error` and, if `averaged`, the mean density on the way.

    The Taylor series, on pieces short enough for it, needs no eigen-solve, and its products
    integrate exactly.
    """
    n, end, length = count_of(size), scaled(1.0, psi), len(psi)
    mean = zeros(psi, 2 * n * n * averaged)
    shifted, terms = scaled(1.0, operator), fresh(psi, _MAX_TERMS * length)
    for i in range(n):
        shifted[i * n + i] = shifted[i * n + i] - shift
    reach = abs(angle) * math.sqrt(square(shifted))
    pieces = 1 + int(reach / 2) if reach < 2 * _MAX_PIECES else 1  # too long a step shows in the norm
    weight = count(psi, size) / (square(psi) * pieces)
    for _ in range(pieces):
        used = _sum_taylor_series(shifted, end, angle / pieces, error, terms, size)
        if averaged:
            _add_mean_density(mean, weight, terms, used, length, size)
    release_from(shifted)
    return end, _mirrored(mean, n) if averaged else mean


@inlined
def _sum_taylor_series(operator: Rows, psi: Rows, angle: float, error: float, terms: Rows, size: Any) -> int:
    """In place. Keeps the terms, and returns their number."""
    n, length, half = count_of(size), len(psi), len(psi) // 2
    copy_into(view(psi, terms, 0, length), psi)
    for m in range(1, _MAX_TERMS):
        last, term = view(psi, terms, (m - 1) * length, length), view(psi, terms, m * length, length)
        factor, total = angle * _RECIPROCALS[m - 1], 0.0
        for k in range(count(psi, size)):
            for i in range(n):
                place = k * n + i
                real, imag = _row_times(operator, i, last, k * n, n)
                real, imag = factor * imag, -factor * real
                term[place], term[half + place] = real, imag
                psi[place], psi[half + place] = psi[place] + real, psi[half + place] + imag
                total += fma(real, real, imag * imag)
        if total < error * error:
            return m + 1
    return _MAX_TERMS


@inlined
def _add_mean_density(mean: Rows, weight: float, terms: Rows, used: int, length: int, size: Any) -> None:
    """Terms m and j count with the integral of s^(m + j) on [0, 1]. Two late ones give only round-off."""
    partner = fresh(terms, length)
    for m in range(used):
        for i in range(0, length, 2):
            first = second = 0.0
            for j in range(min(used, used + 2 - m)):
                first = fma(_RECIPROCALS[m + j], terms[j * length + i], first)
                second = fma(_RECIPROCALS[m + j], terms[j * length + i + 1], second)
            partner[i], partner[i + 1] = first, second
        _add_outer(mean, weight, view(terms, terms, m * length, length), partner, size)
    release_from(partner)


@called
def with_mean_field(operator: Rows, weight: float, couplings: Rows, density: Rows, size: Any) -> Rows:
    """operator + weight (2J - K)[density]. `couplings` has 2 (ij|km) - (ik|jm), in a row for each i >= j."""
    n, first = count_of(size), 0
    total = fresh(density, 2 * n * n)
    for i in range(n):
        for j in range(i + 1):
            real = imag = 0.0
            for m in range(n * n):
                real = fma(couplings[first + m], density[m], real)
                imag = fma(couplings[first + m], density[n * n + m], imag)
            total[i * n + j], total[n * n + i * n + j] = fma(weight, real, operator[i * n + j]), weight * imag
            first += n * n
    return _mirrored(total, n)
