"""Linear algebra on a few short complex vectors, where loops beat calls into BLAS.

Orbitals have shape (k, n), one to a row; operators have shape (n, n).
"""

from __future__ import annotations

import math
from typing import Any, TypeAlias

import numpy as np

from mdapp.dynamics.compiler.jit import called, inlined
from mdapp.dynamics.compiler.vectors import square

Matrix: TypeAlias = Any

_MAX_TERMS = 24
_MAX_PIECES = 1000


@inlined
def zeros_like(a: Matrix) -> Matrix:
    return np.zeros(a.shape, np.complex128)


@called
def inner(a: Matrix, b: Matrix) -> float:
    """Re trace(a* b)."""
    total = 0.0
    for i in range(a.size):
        total += a.flat[i].real * b.flat[i].real + a.flat[i].imag * b.flat[i].imag
    return total


@called
def apply(operator: Matrix, psi: Matrix) -> Matrix:
    image = zeros_like(psi)
    for k in range(len(psi)):
        for i in range(len(operator)):
            for j in range(len(operator)):
                image[k, i] += operator[i, j] * psi[k, j]
    return image


@called
def outside(projector: Matrix, psi: Matrix) -> Matrix:
    """(1 - projector) psi."""
    rest = apply(projector, psi)
    for i in range(psi.size):
        rest.flat[i] = psi.flat[i] - rest.flat[i]
    return rest


@called
def overlaps(a: Matrix, b: Matrix) -> Matrix:
    """The (k, k) matrix of <a_i, b_j>."""
    result = np.zeros((len(a), len(b)), np.complex128)
    for i in range(len(a)):
        for j in range(len(b)):
            for m in range(a.shape[1]):
                result[i, j] += a[i, m].conjugate() * b[j, m]
    return result


@called
def deficit(psi: Matrix) -> Matrix:
    """The identity minus the overlaps."""
    result = overlaps(psi, psi)
    for i in range(len(psi)):
        for j in range(len(psi)):
            result[i, j] = (1.0 if i == j else 0.0) - result[i, j]
    return result


@called
def mix(psi: Matrix, weights: Matrix) -> Matrix:
    """New orbitals: number j is the sum over i of psi_i weights[i, j]."""
    result = zeros_like(psi)
    for i in range(len(psi)):
        for j in range(len(psi)):
            for m in range(psi.shape[1]):
                result[j, m] += psi[i, m] * weights[i, j]
    return result


@called
def add_outer(total: Matrix, weight: float, a: Matrix, b: Matrix) -> None:
    """total += weight times the sum over k of a_k b_k*."""
    for k in range(len(a)):
        for i in range(len(total)):
            left = weight * a[k, i]
            for j in range(len(total)):
                total[i, j] += left * b[k, j].conjugate()


@called
def density(psi: Matrix) -> Matrix:
    result = np.zeros((psi.shape[1], psi.shape[1]), np.complex128)
    add_outer(result, len(psi) / square(psi), psi, psi)
    return result


@called
def lowest(operator: Matrix, count: int) -> tuple[Any, Matrix]:
    """All eigenvalues, and the first `count` eigenvectors."""
    levels, columns = np.linalg.eigh(operator)
    psi = np.empty((count, len(operator)), np.complex128)
    for k in range(count):
        for i in range(len(operator)):
            psi[k, i] = columns[i, k]
    return levels, psi


@called
def log_det_of_rest(small: Matrix) -> float:
    """log det(1 - small), to full relative accuracy however small it is. Overwrites its argument."""
    total = 0.0
    for k in range(len(small)):
        pivot = small[k, k].real
        if pivot >= 1:
            return -math.inf
        total += math.log1p(-pivot)
        for i in range(k + 1, len(small)):
            for j in range(k + 1, len(small)):
                small[i, j] += small[i, k] * small[k, j] * (1 / (1 - pivot))
    return total


@called
def shear(operator: Matrix, shift: float, psi: Matrix, angle: float, from_real: bool) -> Matrix:
    """Adds angle Re(operator - shift) times one part of psi, real or imaginary, to the other part."""
    result = psi.copy()
    for i in range(len(operator)):
        total = -shift * psi[0, i]
        for j in range(len(operator)):
            total += operator[i, j].real * psi[0, j]
        result[0, i] += complex(0.0, angle * total.real) if from_real else complex(angle * total.imag, 0.0)
    return result


@called
def propagate(
    operator: Matrix, shift: float, psi: Matrix, angle: float, averaged: bool
) -> tuple[Matrix, Matrix]:
    """exp(-i angle (operator - shift)) psi and, if `averaged`, the mean density on the way.

    The Taylor series, summed to round-off on pieces short enough for it, needs no eigen-solve,
    and its products integrate exactly.
    """
    shifted, mean = operator.copy(), zeros_like(operator)
    for i in range(len(shifted)):
        shifted[i, i] -= shift
    reach = abs(angle) * math.sqrt(square(shifted))
    pieces = 1 + int(reach / 2) if reach < 2 * _MAX_PIECES else 1  # too long a step shows in the norm
    terms = np.empty((_MAX_TERMS, *psi.shape), np.complex128)
    weight = len(psi) / (square(psi) * pieces)
    for _ in range(pieces):
        count = _taylor_terms(shifted, psi, angle / pieces, terms)
        psi = _weighted_sum(terms, count, -1)
        for m in range(count if averaged else 0):
            add_outer(mean, weight, terms[m], _weighted_sum(terms, count, m))
    return psi, mean


@called
def _taylor_terms(operator: Matrix, psi: Matrix, angle: float, terms: Any) -> int:
    for i in range(psi.size):
        terms.flat[i] = psi.flat[i]
    for m in range(1, len(terms)):
        size = 0.0
        for k in range(len(psi)):
            for i in range(len(operator)):
                total = 0j
                for j in range(len(operator)):
                    total += operator[i, j] * terms[m - 1, k, j]
                terms[m, k, i] = term = complex(total.imag * (angle / m), -total.real * (angle / m))
                size += term.real * term.real + term.imag * term.imag
        if size < 1e-34:
            return m + 1
    return len(terms)


@called
def _weighted_sum(terms: Any, count: int, partner: int) -> Matrix:
    """The sum of the terms; with a partner >= 0, each times the integral of s^(m + partner) on [0, 1]."""
    total = zeros_like(terms[0])
    for m in range(count - 1, -1, -1):
        weight = 1.0 if partner < 0 else 1.0 / (m + partner + 1)
        for i in range(total.size):
            total.flat[i] += weight * terms.flat[m * total.size + i]
    return total


@inlined
def _pair(i: int, j: int) -> int:
    """The place of a symmetric pair in a packed lower triangle."""
    return max(i, j) * (max(i, j) + 1) // 2 + min(i, j)


@called
def unpack(target: Matrix, packed: Any) -> None:
    for i in range(len(target)):
        for j in range(len(target)):
            target[i, j] = packed[_pair(i, j)]


@called
def add_mean_field(total: Matrix, weight: float, integrals: Any, density: Matrix) -> None:
    """total += weight (2J - K)[density], from the integrals (ij|km) in eightfold packing."""
    n = len(total)
    for i in range(n):
        for j in range(i + 1):
            real = imag = 0.0
            for k in range(n):
                for m in range(n):
                    coulomb = integrals[_pair(_pair(i, j), _pair(k, m))]
                    factor = 2 * coulomb - integrals[_pair(_pair(i, k), _pair(j, m))]
                    real += factor * density[k, m].real
                    imag += factor * density[k, m].imag
            total[i, j] += complex(weight * real, weight * imag)
            if j < i:
                total[j, i] += complex(weight * real, -weight * imag)
