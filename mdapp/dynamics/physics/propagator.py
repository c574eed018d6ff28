"""Turns orbitals with a Hermitian operator, by its Taylor series. orbitals.py gives the shapes.

The series needs no eigen-solve, and products of its terms integrate exactly, which gives the mean density.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from mdapp.dynamics.compiler.jit import called, inlined
from mdapp.dynamics.compiler.lanes import fma
from mdapp.dynamics.compiler.rows import Rows, count_of, fresh, part, release_from
from mdapp.dynamics.compiler.vectors import copy_into, copy_of, square, zeros
from mdapp.dynamics.physics import orbitals

_MAX_TERMS = 24
_LONGEST_PIECE = 2  # A step is cut into pieces on which the exponent's norm is less than this.
_MAX_PIECES = 1000
_RECIPROCALS = 1 / np.arange(1, 2 * _MAX_TERMS)  # Entry m is 1/(m + 1).


@called
def propagate(
    operator: Rows, shift: float, psi: Rows, angle: float, size: Any, error: float, averaged: bool
) -> tuple[Rows, Rows]:
    """Returns exp(-i angle (operator - shift)) psi within `error`, and the mean density on the way.

    Unless `averaged`, that density is left empty.
    """
    n = count_of(size)
    length = len(psi)
    end = copy_of(psi)
    mean = zeros(psi, 2 * n * n if averaged else 0)
    shifted = copy_of(operator)
    for i in range(n):
        shifted[i * n + i] -= shift

    norm = abs(angle) * math.sqrt(square(shifted))
    pieces = 1  # A step that is far too long stays whole, and shows in the norm of psi.
    if norm < _LONGEST_PIECE * _MAX_PIECES:
        pieces += int(norm / _LONGEST_PIECE)

    terms = fresh(psi, _MAX_TERMS * length)
    weight = orbitals.count(psi, size) / (square(psi) * pieces)
    for _ in range(pieces):
        used = _sum_series(shifted, end, angle / pieces, size, error=error, terms=terms)
        if averaged:
            _add_mean_density(mean, weight, terms, size, used=used, length=length)
    release_from(shifted)
    if averaged:
        orbitals.make_hermitian(mean, n)
    return end, mean


@inlined
def _sum_series(operator: Rows, psi: Rows, angle: float, size: Any, error: float, terms: Rows) -> int:
    """Replaces psi by the sum of the terms (-i angle A)ᵐ psi / m!, and returns how many it took.

    It leaves them in `terms`, one after the other.
    """
    n = count_of(size)
    length = len(psi)
    imag = length // 2
    copy_into(part(terms, 0, length), psi)
    for m in range(1, _MAX_TERMS):
        previous = part(terms, (m - 1) * length, length)
        term = part(terms, m * length, length)
        factor = angle * _RECIPROCALS[m - 1]
        term_squared = 0.0
        for k in range(orbitals.count(psi, size)):
            for i in range(n):
                image_re, image_im = orbitals.row_times(operator, i, previous, k, n)
                term_re = factor * image_im
                term_im = -factor * image_re
                ki = k * n + i
                term[ki] = term_re
                term[imag + ki] = term_im
                psi[ki], psi[imag + ki] = psi[ki] + term_re, psi[imag + ki] + term_im
                term_squared += fma(term_re, term_re, term_im * term_im)
        if term_squared < error * error:
            return m + 1
    return _MAX_TERMS


@inlined
def _add_mean_density(mean: Rows, weight: float, terms: Rows, size: Any, used: int, length: int) -> None:
    """Adds weight times the mean density over one piece to the lower triangle of `mean`.

    With psi(s) = Σ sᵐ term_m for s from 0 to 1, that mean is Σ |term_m⟩⟨term_j| / (m + j + 1).
    """
    bra = fresh(terms, length)  # This is the sum over j.
    for m in range(used):
        partners = min(used, used + 2 - m)  # Two late terms together give only round-off.
        for i in range(0, length, 2):  # Two sums at a time do not wait for each other.
            even, odd = 0.0, 0.0
            for j in range(partners):
                even = fma(_RECIPROCALS[m + j], terms[j * length + i], even)
                odd = fma(_RECIPROCALS[m + j], terms[j * length + i + 1], odd)
            bra[i] = even
            bra[i + 1] = odd
        orbitals.add_outer(mean, weight, part(terms, m * length, length), bra, size)
    release_from(bra)
