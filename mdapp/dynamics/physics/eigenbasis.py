"""Keeps the eigenvectors of a real symmetric matrix up to date as it changes a little at each step.

In the last step's eigenvectors the new matrix is almost diagonal, so one sweep of Jacobi rotations does the
work of an eigen-solve. Matrices are Rows, row after row; row k of `vectors` is an eigenvector. Each keeps
its sign and its place, so the levels are in no order, and pass through each other where nothing couples them.
"""

from __future__ import annotations

import math

from mdapp.dynamics.compiler.jit import called, inlined
from mdapp.dynamics.compiler.lanes import Mask, Real, copysign, filled, fma, in_any, maximum, sqrt, where
from mdapp.dynamics.compiler.rows import Rows, fresh, view
from mdapp.dynamics.compiler.vectors import copy_into, dot, zeros

_MAX_SWEEPS = 40
_STEEPEST = 0.5 / math.tan(math.pi / 8)  # limits a rotation to 45 degrees


@inlined
def row(matrix: Rows, k: int, n: int) -> Rows:
    return view(matrix, matrix, k * n, n)


@inlined
def identity(like: Rows, n: int) -> Rows:
    matrix = zeros(like, n * n)
    for k in range(n):
        matrix[k * n + k] = 1.0
    return matrix


@inlined
def sheared(matrix: Rows, n: int, psi: Rows, from_imag: bool, angle: Real, shift: Real) -> Rows:
    """Adds angle (matrix - shift) times one part of psi, real or imaginary, to its other part."""
    source, result = n * from_imag, fresh(psi, 2 * n)
    part = view(psi, psi, source, n)
    for i in range(n):
        image = fma(-shift, part[i], dot(row(matrix, i, n), part))
        result[source + i], result[n - source + i] = part[i], fma(angle, image, psi[n - source + i])
    return result


@inlined
def transform(matrix: Rows, vectors: Rows, n: int, result: Rows) -> None:
    """result = vectors matrix vectors^T."""
    image = fresh(matrix, n)
    for k in range(n):
        for i in range(n):
            image[i] = dot(row(matrix, i, n), row(vectors, k, n))
        for m in range(k + 1):
            result[k * n + m] = result[m * n + k] = dot(row(vectors, m, n), image)


@inlined
def _is_coupled(a: Rows, n: int, p: int, q: int, tolerance: float, noise: Real) -> Mask:
    return abs(a[p * n + q]) > fma(tolerance, abs(a[q * n + q] - a[p * n + p]), noise)


@inlined
def _rotate(a: Rows, vectors: Rows, n: int, p: int, q: int, is_due: Mask) -> None:
    """Cayley's form of a rotation takes one division, and has the right angle to second order."""
    first, second, coupling = a[p * n + p], a[q * n + q], a[p * n + q]
    reach = 2.0 * copysign(maximum(abs(second - first), _STEEPEST * abs(coupling)), second - first)
    scale = 1.0 / fma(reach, reach, coupling * coupling)
    c = where(is_due, fma(reach, reach, -(coupling * coupling)) * scale, 1.0)
    s = where(is_due, 2.0 * reach * coupling * scale, 0.0)
    for i in range(n):
        u, v = vectors[p * n + i], vectors[q * n + i]
        vectors[p * n + i], vectors[q * n + i] = fma(c, u, -(s * v)), fma(s, u, c * v)
        u, v = a[p * n + i], a[q * n + i]
        a[p * n + i] = a[i * n + p] = fma(c, u, -(s * v))
        a[q * n + i] = a[i * n + q] = fma(s, u, c * v)
    shift = s * fma(s, second - first, -2.0 * c * coupling)
    a[p * n + p], a[q * n + q] = first + shift, second - shift
    a[p * n + q] = a[q * n + p] = fma(fma(c, c, -(s * s)), coupling, c * s * (first - second))


@inlined
def diagonalise(a: Rows, vectors: Rows, n: int, tolerance: float) -> None:
    """Rotates until no two vectors are mixed by more than the angle `tolerance`, but always once."""
    noise = filled(a[0], 0.0)
    for k in range(n):
        noise = maximum(noise, 4e-16 * abs(a[k * n + k]))
    for sweep in range(_MAX_SWEEPS):
        has_rotated = False
        for p in range(n - 1):
            for q in range(p + 1, n):
                is_due = _is_coupled(a, n, p, q, tolerance if sweep else 0.0, noise)
                if in_any(is_due):
                    _rotate(a, vectors, n, p, q, is_due)
                    has_rotated = True
        if not has_rotated:
            break


@inlined
def copy_lowest(a: Rows, vectors: Rows, n: int, target: Rows) -> None:
    """Fills the target with the eigenvectors of the lowest levels. For one trajectory only."""
    for k in range(n):
        rank = 0
        for m in range(n):
            rank += a[m * n + m] < a[k * n + k] or (a[m * n + m] == a[k * n + k] and m < k)
        if rank * n < len(target):
            copy_into(row(target, rank, n), row(vectors, k, n))


@called
def orthonormalise(vectors: Rows, n: int, is_due: Mask) -> None:
    """Gram-Schmidt, against the round-off that many rotations gather."""
    for k in range(n):
        own = row(vectors, k, n)
        for m in range(k + 1):
            overlap = dot(own, row(vectors, m, n))
            weight = where(is_due, 1.0 - 1.0 / sqrt(overlap) if m == k else overlap, 0.0)
            for i in range(n):
                own[i] = fma(-weight, vectors[m * n + i], own[i])
