"""Carries the order and the eigenvectors of a real matrix on, where rounding hides them.

A level's *rank* is the number of levels below it. Equal levels keep the order in which they last differed,
so only those that have never differed share a rank. eigenbasis.py describes the matrix A and the vectors.
"""

from __future__ import annotations

import math

from mdapp.dynamics.compiler.jit import called, inlined
from mdapp.dynamics.compiler.lanes import Mask, Real, filled, in_any, maximum, minimum, where
from mdapp.dynamics.compiler.rows import Rows, fresh
from mdapp.dynamics.compiler.vectors import copy_into, copy_of
from mdapp.dynamics.physics import eigenbasis
from mdapp.levels import CLOSE_LEVELS, LEAST_SIZE, SAME_LEVEL


@inlined
def _size_of(levels: Rows, n: int) -> Real:
    """Returns the size of the levels, of which the bounds on their gaps are shares."""
    size = filled(levels[0], LEAST_SIZE)
    for k in range(n):
        size = maximum(abs(levels[k]), size)
    return size


@inlined
def are_apart_and_ranked(a: Rows, ranks: Rows, n: int) -> Mask:
    """Tests A's diagonal quickly. It passes only if no two levels are close, and the ranks hold."""
    size = filled(a[0], LEAST_SIZE)
    least = filled(a[0], math.inf)
    for p in range(n):
        size = maximum(abs(a[p * n + p]), size)
        for q in range(p + 1, n):
            least = minimum((ranks[q] - ranks[p]) * (a[q * n + q] - a[p * n + p]), least)
    return least > n * CLOSE_LEVELS * size


@inlined
def are_any_close(levels: Rows, n: int) -> Mask:
    """Returns whether any two levels are close."""
    least = filled(levels[0], math.inf)
    for p in range(n - 1):
        for q in range(p + 1, n):
            least = minimum(abs(levels[q] - levels[p]), least)
    return least < CLOSE_LEVELS * _size_of(levels, n)


@inlined
def have_same_equals(old_levels: Rows, levels: Rows, n: int) -> Mask:
    """Returns whether just those pairs of levels are equal that were equal before."""
    old_tolerance = SAME_LEVEL * _size_of(old_levels, n)
    tolerance = SAME_LEVEL * _size_of(levels, n)
    changes = filled(tolerance, 0.0)
    for p in range(n - 1):
        for q in range(p + 1, n):
            were_equal = where(abs(old_levels[q] - old_levels[p]) <= old_tolerance, 1.0, 0.0)
            are_equal = where(abs(levels[q] - levels[p]) <= tolerance, 1.0, 0.0)
            changes = changes + abs(are_equal - were_equal)
    return changes == 0.0


@called
def diagonalise(a: Rows, vectors: Rows, old_levels: Rows, n: int, is_wanted: Mask) -> None:
    """Rotates A and the vectors in the wanted lanes. Close levels turn only if more than rounding mixes them.

    They come last. Until then the other levels couple them to second order, which would turn them at random.
    """
    size = _size_of(old_levels, n)
    noise = eigenbasis.ROUND_OFF * size
    close = CLOSE_LEVELS * size
    for allowed_between_close in (filled(size, math.inf), 0.5 * SAME_LEVEL * size):
        for _ in range(eigenbasis.MAX_SWEEPS):
            has_rotated = False
            for p in range(n - 1):
                for q in range(p + 1, n):
                    allowed = where(abs(old_levels[q] - old_levels[p]) < close, allowed_between_close, noise)
                    is_due = is_wanted & (abs(a[p * n + q]) > allowed)
                    if in_any(is_due):
                        eigenbasis.rotate(a, vectors, n, p, q, is_due)
                        has_rotated = True
            if not has_rotated:
                break

    # What is left is rounding, which must not be taken for a correction to the vectors.
    for p in range(n - 1):
        for q in range(p + 1, n):
            eigenbasis.set_symmetric(a, n, p, q, where(is_wanted, 0.0, a[p * n + q]))


@inlined
def update_ranks(levels: Rows, ranks: Rows, n: int) -> None:
    """Ranks the levels by their energy, and equal ones by their old ranks."""
    floors = _floors_of_sets(levels, n)
    new_ranks = fresh(ranks, n)
    for k in range(n):
        below = filled(ranks[k], 0.0)
        for m in range(n):
            was_below = (floors[m] == floors[k]) & (ranks[m] < ranks[k])
            below = below + where((floors[m] < floors[k]) | was_below, 1.0, 0.0)
        new_ranks[k] = below
    copy_into(ranks, new_ranks)


@inlined
def _floors_of_sets(levels: Rows, n: int) -> Rows:
    """Returns for each level the lowest that it equals, directly or by way of others."""
    tolerance = SAME_LEVEL * _size_of(levels, n)
    floors = copy_of(levels)
    has_changed = True
    while has_changed:
        has_changed = False
        for k in range(n):
            for m in range(n):
                is_lowered = (abs(levels[m] - levels[k]) <= tolerance) & (floors[m] < floors[k])
                floors[k] = where(is_lowered, floors[m], floors[k])
                has_changed |= in_any(is_lowered)
    return floors
