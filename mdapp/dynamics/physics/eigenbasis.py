"""Keeps the eigenvectors of a real symmetric matrix up to date as it changes a little at each step.

In the last step's eigenvectors the new matrix is almost diagonal, so one sweep of Jacobi rotations does the
work of an eigen-solve. Matrices are Rows, row after row; row k of `vectors` is an eigenvector. Each keeps
its sign and its place, so the levels are in no order, and pass through each other where nothing couples them.
"""

from __future__ import annotations

import math

from mdapp.dynamics.compiler.jit import called, inlined
from mdapp.dynamics.compiler.lanes import Mask, Real, copysign, fma, in_any, maximum, sqrt, where
from mdapp.dynamics.compiler.rows import Rows, fresh, part
from mdapp.dynamics.compiler.vectors import copy_into, dot, zeros

MAX_SWEEPS = 40
_STEEPEST = 0.5 / math.tan(math.pi / 8)  # This limits a rotation to 45 degrees.
ROUND_OFF = 4e-16  # A coupling below this share of the largest level is noise.


@inlined
def row(matrix: Rows, k: int, n: int) -> Rows:
    """Returns row k of a matrix with n columns, not copied."""
    return part(matrix, k * n, n)


@inlined
def identity(like: Rows, n: int) -> Rows:
    """Returns the n by n identity, from the workspace of `like`."""
    matrix = zeros(like, n * n)
    for k in range(n):
        matrix[k * n + k] = 1.0
    return matrix


@inlined
def sheared(matrix: Rows, n: int, psi: Rows, angle: Real, shift: Real, from_imag: bool) -> Rows:
    """Returns psi with angle (matrix - shift) times its real or its imaginary part added to the other."""
    source = n if from_imag else 0
    target = n - source
    unchanged = part(psi, source, n)
    result = fresh(psi, 2 * n)
    for i in range(n):
        image = fma(-shift, unchanged[i], dot(row(matrix, i, n), unchanged))
        changed = fma(angle, image, psi[target + i])
        result[source + i] = unchanged[i]
        result[target + i] = changed
    return result


@inlined
def transform(matrix: Rows, vectors: Rows, n: int, result: Rows) -> None:
    """Fills the result with the matrix in the basis of the vectors: U A Uᵀ, where U has them as rows."""
    image = fresh(matrix, n)
    for k in range(n):
        for i in range(n):
            image[i] = dot(row(matrix, i, n), row(vectors, k, n))
        for m in range(k + 1):
            set_symmetric(result, n, k, m, dot(row(vectors, m, n), image))


@inlined
def set_symmetric(matrix: Rows, n: int, i: int, j: int, value: Real) -> None:
    """Sets the entries (i, j) and (j, i)."""
    matrix[i * n + j] = value
    matrix[j * n + i] = value


@inlined
def diagonalise(a: Rows, vectors: Rows, n: int, tolerance: float, is_left_out: Mask) -> None:
    """Rotates A and the vectors in place, until no two vectors are mixed by more than the angle `tolerance`.

    The first sweep rotates every pair that is coupled at all. Lanes that are left out do not change.
    """
    noise = where(is_left_out, math.inf, 0.0)
    for k in range(n):
        noise = maximum(noise, ROUND_OFF * abs(a[k * n + k]))

    for sweep in range(MAX_SWEEPS):
        allowed_angle = 0.0 if sweep == 0 else tolerance
        has_rotated = False
        for p in range(n - 1):
            for q in range(p + 1, n):
                gap = abs(a[q * n + q] - a[p * n + p])
                is_due = abs(a[p * n + q]) > fma(allowed_angle, gap, noise)
                if in_any(is_due):
                    rotate(a, vectors, n, p, q, is_due)
                    has_rotated = True
        if not has_rotated:
            break


@inlined
def rotate(a: Rows, vectors: Rows, n: int, p: int, q: int, is_due: Mask) -> None:
    """Makes Jacobi's rotation in the plane (p, q), in the lanes where it is due.

    It has Cayley's form, with tan(θ/2) = a_pq / (2 (a_qq - a_pp)). That takes one division, and is the
    angle that removes a_pq to second order.
    """
    a_pp = a[p * n + p]
    a_qq = a[q * n + q]
    a_pq = a[p * n + q]
    gap = a_qq - a_pp
    # tan(θ/2) is a_pq / adjacent, and c and s are cos θ and sin θ.
    adjacent = 2.0 * copysign(maximum(abs(gap), _STEEPEST * abs(a_pq)), gap)
    scale = 1.0 / fma(adjacent, adjacent, a_pq * a_pq)
    c = where(is_due, fma(adjacent, adjacent, -(a_pq * a_pq)) * scale, 1.0)
    s = where(is_due, 2.0 * adjacent * a_pq * scale, 0.0)

    for i in range(n):
        vectors[p * n + i], vectors[q * n + i] = _turned(c, s, vectors[p * n + i], vectors[q * n + i])
        a_pi, a_qi = _turned(c, s, a[p * n + i], a[q * n + i])
        set_symmetric(a, n, p, i, a_pi)
        set_symmetric(a, n, q, i, a_qi)

    # The block of p and q turns from both sides, so the loop has left it wrong.
    shift = s * fma(s, gap, -2.0 * c * a_pq)
    a[p * n + p] = a_pp + shift
    a[q * n + q] = a_qq - shift
    cos_2theta = fma(c, c, -(s * s))
    set_symmetric(a, n, p, q, fma(cos_2theta, a_pq, c * s * (a_pp - a_qq)))


@inlined
def _turned(c: Real, s: Real, u: Real, v: Real) -> tuple[Real, Real]:
    """Returns (c u - s v, s u + c v)."""
    return fma(c, u, -(s * v)), fma(s, u, c * v)


@inlined
def copy_lowest(a: Rows, vectors: Rows, n: int, target: Rows) -> None:
    """Fills the target with the eigenvectors of the lowest levels of a diagonal A. It takes no lanes."""
    for k in range(n):
        level = a[k * n + k]
        rank = 0
        for m in range(n):
            other = a[m * n + m]
            if other < level or (other == level and m < k):
                rank += 1
        if rank * n < len(target):
            copy_into(row(target, rank, n), row(vectors, k, n))


@called
def orthonormalise(vectors: Rows, n: int, is_due: Mask) -> None:
    """Removes the round-off that many rotations gather, by Gram-Schmidt, in the lanes where it is due."""
    for k in range(n):
        vector = row(vectors, k, n)
        for m in range(k + 1):
            excess = dot(vector, row(vectors, m, n))
            if m == k:  # Taking this much of the vector from itself normalises it.
                excess = 1.0 - 1.0 / sqrt(excess)
            excess = where(is_due, excess, 0.0)
            for i in range(n):
                vector[i] = fma(-excess, vectors[m * n + i], vector[i])
