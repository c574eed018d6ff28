"""Linear algebra on a few short complex vectors, where loops beat calls into BLAS.

A complex matrix is Rows: its real parts row after row, then its imaginary parts. Orbitals are one to a row,
so psi has the shape (2, orbitals, n), and an operator or a density (2, n, n). Every function takes the
size of the basis as `size`, of which n is the `count_of`.
"""

from __future__ import annotations

import math
from typing import Any

from mdapp.dynamics.compiler.jit import called, inlined
from mdapp.dynamics.compiler.lanes import fma
from mdapp.dynamics.compiler.rows import Rows, count_of, fresh
from mdapp.dynamics.compiler.vectors import scaled, square, zeros


@inlined
def count(psi: Rows, size: Any) -> int:
    """Returns the number of orbitals."""
    return len(psi) // (2 * count_of(size))


@inlined
def times_minus_i(psi: Rows) -> Rows:
    """Returns -i psi."""
    imag = len(psi) // 2
    result = fresh(psi, len(psi))
    for i in range(imag):
        psi_re, psi_im = psi[i], psi[imag + i]
        result[i] = psi_im
        result[imag + i] = -psi_re
    return result


@inlined
def row_times(operator: Rows, i: int, psi: Rows, k: int, n: int) -> tuple[float, float]:
    """Returns row i of the operator times orbital k, as its real and its imaginary part."""
    imag = len(psi) // 2
    # The four products are summed apart, so that no sum waits for another.
    re_re = 0.0
    im_im = 0.0
    re_im = 0.0
    im_re = 0.0
    for j in range(n):
        a_re, a_im = operator[i * n + j], operator[n * n + i * n + j]
        psi_re, psi_im = psi[k * n + j], psi[imag + k * n + j]
        re_re = fma(a_re, psi_re, re_re)
        im_im = fma(a_im, psi_im, im_im)
        re_im = fma(a_re, psi_im, re_im)
        im_re = fma(a_im, psi_re, im_re)
    return re_re - im_im, re_im + im_re


@called
def apply(operator: Rows, psi: Rows, size: Any) -> Rows:
    """Returns the operator times each orbital."""
    n = count_of(size)
    imag = len(psi) // 2
    image = fresh(psi, len(psi))
    for k in range(count(psi, size)):
        for i in range(n):
            image[k * n + i], image[imag + k * n + i] = row_times(operator, i, psi, k, n)
    return image


@called
def outside(projector: Rows, psi: Rows, size: Any) -> Rows:
    """Returns (1 - projector) psi."""
    rest = apply(projector, psi, size)
    for i in range(len(psi)):
        rest[i] = psi[i] - rest[i]
    return rest


@called
def overlaps(a: Rows, b: Rows, size: Any) -> Rows:
    """Returns the matrix of ⟨a_i, b_j⟩, of shape (2, orbitals, orbitals)."""
    n = count_of(size)
    k = count(a, size)
    imag = len(a) // 2
    result = fresh(a, 2 * k * k)
    for i in range(k):
        for j in range(k):
            sum_re, sum_im = 0.0, 0.0
            for m in range(n):
                a_re, a_im = a[i * n + m], a[imag + i * n + m]
                b_re, b_im = b[j * n + m], b[imag + j * n + m]
                sum_re += fma(a_re, b_re, a_im * b_im)
                sum_im += a_re * b_im - a_im * b_re
            result[i * k + j] = sum_re
            result[k * k + i * k + j] = sum_im
    return result


@called
def deficit(psi: Rows, size: Any) -> Rows:
    """Returns the identity minus the matrix of ⟨psi_i, psi_j⟩."""
    k = count(psi, size)
    result = scaled(-1.0, overlaps(psi, psi, size))
    for i in range(k):
        result[i * k + i] += 1.0
    return result


@called
def add_mixed(total: Rows, weight: float, psi: Rows, mixing: Rows, size: Any) -> None:
    """Adds weight Σ_i psi_i mixing[i, j] to orbital j of the total."""
    n = count_of(size)
    k = count(psi, size)
    imag = len(psi) // 2
    for i in range(k):
        for j in range(k):
            c_re = weight * mixing[i * k + j]
            c_im = weight * mixing[k * k + i * k + j]
            for m in range(n):
                psi_re, psi_im = psi[i * n + m], psi[imag + i * n + m]
                jm = j * n + m
                total[jm] = fma(c_re, psi_re, fma(-c_im, psi_im, total[jm]))
                total[imag + jm] = fma(c_re, psi_im, fma(c_im, psi_re, total[imag + jm]))


@inlined
def add_outer(total: Rows, weight: float, a: Rows, b: Rows, size: Any) -> None:
    """Adds weight Σ_k |a_k⟩⟨b_k| to the lower triangle of the total."""
    n = count_of(size)
    imag = len(a) // 2
    for k in range(count(a, size)):
        for i in range(n):
            a_re = weight * a[k * n + i]
            a_im = weight * a[imag + k * n + i]
            for j in range(i + 1):
                b_re, b_im = b[k * n + j], b[imag + k * n + j]
                ij = i * n + j
                total[ij] = fma(a_re, b_re, fma(a_im, b_im, total[ij]))
                total[n * n + ij] = fma(a_im, b_re, fma(-a_re, b_im, total[n * n + ij]))


@inlined
def make_hermitian(matrix: Rows, n: int) -> None:
    """Completes a Hermitian matrix from its lower triangle."""
    imag = n * n
    for i in range(n):
        matrix[imag + i * n + i] = 0.0
        for j in range(i):
            entry_re, entry_im = matrix[i * n + j], matrix[imag + i * n + j]
            matrix[j * n + i] = entry_re
            matrix[imag + j * n + i] = -entry_im


@called
def density(psi: Rows, size: Any) -> Rows:
    """Returns D = Σ_k |psi_k⟩⟨psi_k|, scaled so that its trace is the number of orbitals."""
    n = count_of(size)
    result = zeros(psi, 2 * n * n)
    add_outer(result, count(psi, size) / square(psi), psi, psi, size)
    make_hermitian(result, n)
    return result


@called
def density_change(psi: Rows, direction: Rows, size: Any) -> Rows:
    """Returns the derivative of D along a direction w: Σ_k |psi_k⟩⟨w_k| + |w_k⟩⟨psi_k|."""
    n = count_of(size)
    result = zeros(psi, 2 * n * n)
    for ket, bra in ((psi, direction), (direction, psi)):
        add_outer(result, 1.0, ket, bra, size)
    make_hermitian(result, n)
    return result


@called
def log_det_of_rest(small: Rows, k: int) -> float:
    """Returns log det(1 - S) for a k by k matrix S, to full relative accuracy however small S is.

    This is Gaussian elimination on 1 - S, written for S itself. It overwrites S.
    """
    imag = k * k
    total = 0.0
    for m in range(k):
        s_mm = small[m * k + m]
        if s_mm >= 1:
            return -math.inf
        total += math.log1p(-s_mm)
        pivot = 1 - s_mm
        for i in range(m + 1, k):
            factor_re = small[i * k + m] / pivot
            factor_im = small[imag + i * k + m] / pivot
            for j in range(m + 1, k):
                s_re, s_im = small[m * k + j], small[imag + m * k + j]
                small[i * k + j] += factor_re * s_re - factor_im * s_im
                small[imag + i * k + j] += factor_re * s_im + factor_im * s_re
    return total


@called
def with_mean_field(operator: Rows, weight: float, couplings: Rows, density: Rows, size: Any) -> Rows:
    """Returns operator + weight (2J - K)[density], for a real operator.

    `couplings` has 2 (ij|km) - (ik|jm): a row for each i ≥ j, and in it an entry for each k and m.
    """
    n = count_of(size)
    imag = n * n
    total = fresh(density, 2 * n * n)
    row_start = 0
    for i in range(n):
        for j in range(i + 1):
            field_re, field_im = 0.0, 0.0
            for km in range(n * n):
                field_re = fma(couplings[row_start + km], density[km], field_re)
                field_im = fma(couplings[row_start + km], density[imag + km], field_im)
            total[i * n + j] = fma(weight, field_re, operator[i * n + j])
            total[imag + i * n + j] = weight * field_im
            row_start += n * n
    make_hermitian(total, n)
    return total
