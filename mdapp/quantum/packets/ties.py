"""The adiabatic states of levels that are equal to rounding.

Such tied levels have no order and no states of their own. Both are carried on from where the levels last
differed, on the way out from the start. So they depend on the position alone, and not on any mesh.
Levels that never differ are one level, whose members share its population evenly.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mdapp.arrays import Array
from mdapp.landscape.masks import Indices, Mask
from mdapp.quantum.gaussian import Gaussian
from mdapp.quantum.packets.mesh import Pausing, Wave, squares

# Rounding turns two states by 1e-16 of the levels' size over their gap, which at this gap is harmless.
_TIED = 1e-11
_EARLIER_FIRST = 1e-9  # Of two states that fit equally well, this margin prefers the earlier.

# Both tables are by the number of coordinates.
_LAYERS = {1: 256, 2: 48}  # The guide has this many points on each side of the start.
_REACH = {1: 3000.0, 2: 200.0}  # They reach this many widths of the packet.

Solver = Callable[[Array], Pausing[tuple[Array, Wave]]]  # It gives the levels and the states at points.


class Basis(NamedTuple):
    """The adiabatic states at some points."""

    states: Wave  # They are the columns of shape (points, n, n).
    is_one: Mask  # For each level but the last: whether it and the next never differ.

    def at(self, points: Indices | list[int]) -> Basis:
        """Returns the basis at some of its points."""
        return Basis(self.states[points], self.is_one[points])

    def sharing(self) -> Array:
        """Returns the matrices that share weights evenly within each level, of shape (points, n, n)."""
        numbers = _level_numbers(self.is_one)
        is_same = numbers[:, :, None] == numbers[:, None, :]
        return np.asarray(is_same / is_same.sum(axis=2, keepdims=True))


def _level_numbers(is_one: Mask) -> Indices:
    """Numbers the states so that those of one level have the same number. The shape is (points, n)."""
    return np.asarray(np.pad(~is_one, [(0, 0), (1, 0)]).cumsum(axis=1))


def tied_pairs(levels: Array, least_size: float) -> Mask:
    """Says for each level whether the next one equals it, from shape (..., n) to (..., n - 1).

    Levels count as no smaller than `least_size`, so that it does not matter where the energy has its zero.
    """
    size = np.abs(levels).max(axis=-1, keepdims=True, initial=least_size)
    return np.asarray(np.diff(levels) <= _TIED * size)


def aligned(states: Wave, is_tied: Mask, nearby: Basis) -> Basis:
    """Returns the states with each tied set rotated as near as can be to the basis at a point nearby.

    The states are the columns of shape (points, n, n), and `is_tied` has shape (points, n - 1).
    """
    states = states.copy()
    is_one = np.zeros_like(is_tied)
    nearby_numbers = _level_numbers(nearby.is_one)
    for where, begin, end in _tied_sets(is_tied):
        tied = states[where, :, begin:end]
        overlaps = tied.conj().swapaxes(1, 2) @ nearby.states[where]
        columns = _best_columns(overlaps)
        left, _, right = np.linalg.svd(np.take_along_axis(overlaps, columns[:, None, :], axis=2))
        states[where, :, begin:end] = tied @ left @ right
        is_one[where, begin : end - 1] = np.diff(nearby_numbers[where[:, None], columns]) == 0
    return Basis(states, is_one)


def _tied_sets(is_tied: Mask) -> Iterator[tuple[Indices, int, int]]:
    """Yields the points at which the levels `begin:end` form a tied set, with `begin` and `end`."""
    is_joined = np.pad(is_tied, [(0, 0), (1, 1)])  # Entry k joins level k to the one below.
    points, begins = np.nonzero(~is_joined[:, :-1] & is_joined[:, 1:])
    _, lasts = np.nonzero(is_joined[:, :-1] & ~is_joined[:, 1:])
    for begin, last in set(zip(begins.tolist(), lasts.tolist(), strict=True)):
        yield points[(begins == begin) & (lasts == last)], begin, last + 1


def _best_columns(overlaps: Wave) -> Indices:
    """Returns which m columns best span a set, in ascending order, from shape (points, m, n) to (points, m).

    They need not have the set's own numbers, since another level may have crossed the set.
    """
    _, size, count = overlaps.shape
    preference = 1 - _EARLIER_FIRST * np.arange(count)
    remainder = overlaps
    chosen = []
    for _ in range(size):
        best = (squares(remainder).sum(axis=1) * preference).argmax(axis=1)
        chosen.append(best)
        column = np.take_along_axis(remainder, best[:, None, None], axis=2)
        column = column / np.linalg.norm(column, axis=1, keepdims=True)
        remainder = remainder - column @ (column.conj().swapaxes(1, 2) @ remainder)
    return np.sort(np.transpose(chosen), axis=1)


@dataclass(frozen=True, eq=False)
class Guide:
    """The carried states on a grid that is fine at the start, and ever coarser away from it."""

    centre: Array
    periods: Sequence[float]
    offsets: list[Array]  # For each coordinate, these are the grid's distances from the start.
    basis: Basis

    def basis_near(self, points: Array) -> Basis:
        """Returns the basis at the grid's points that are nearest to these."""
        nearest = []
        for own, offsets, period in zip(self.offsets, (points - self.centre).T, self.periods, strict=True):
            turns = np.round(offsets / (period or np.inf))
            nearest.append(np.searchsorted((own[1:] + own[:-1]) / 2, offsets - period * turns))
        return self.basis.at(np.ravel_multi_index(nearest, [len(own) for own in self.offsets]))


def guide_for(
    gaussian: Gaussian, periods: Sequence[float], solve: Solver, least_size: float
) -> Pausing[Guide]:
    """Returns the guide around a packet's start. `least_size` is as in `tied_pairs`."""
    dimensions = len(periods)
    layers = _LAYERS[dimensions]
    offsets = []
    for width, period in zip(gaussian.widths, periods, strict=True):
        reach = period / (2 * width) if period else _REACH[dimensions]
        offsets.append(width * np.sinh(np.linspace(-1, 1, 2 * layers + 1) * np.arcsinh(reach)))
    shape = (2 * layers + 1,) * dimensions
    points = gaussian.centre + np.stack(np.meshgrid(*offsets, indexing="ij"), -1).reshape(-1, dimensions)
    levels, states = yield from solve(points)
    is_tied = tied_pairs(levels, least_size)

    steps = np.indices(shape).reshape(dimensions, -1).T - layers  # from the start to each point
    layer_of = np.abs(steps).max(axis=1)
    inward_steps = np.round(steps * (1 - 1 / np.maximum(layer_of, 1))[:, None]).astype(int)
    inward = np.ravel_multi_index(tuple((inward_steps + layers).T), shape)

    basis = Basis(states, is_tied.copy())
    start = [len(points) // 2]
    states[start], basis.is_one[start] = yield from _basis_at_start(basis, inward, (steps**2).sum(axis=1))
    has_ties = is_tied.any(axis=1)
    for layer in range(1, layers + 1):
        here = np.flatnonzero((layer_of == layer) & has_ties)
        if len(here):
            states[here], basis.is_one[here] = aligned(states[here], is_tied[here], basis.at(inward[here]))
            yield
    return Guide(gaussian.centre, periods, offsets, basis)


def _basis_at_start(found: Basis, inward: Indices, distances: Indices) -> Pausing[Basis]:
    """Returns the start's basis, carried there from the nearest of the points that have the fewest ties.

    `found` has the states as they were found, with every tie. `inward` has each point's neighbour towards
    the start. The members of one level are the states that are nearest to the diabatic ones, in their order.
    """
    point = np.lexsort([distances, found.is_one.sum(axis=1)])[0]
    basis = found.at([point])
    while distances[point]:
        point = inward[point]
        basis = aligned(*found.at([point]), basis)
        yield

    rows = np.arange(basis.states.shape[-1])
    for _, begin, end in _tied_sets(basis.is_one):
        members = basis.states[0, :, begin:end]
        _, rotation = np.linalg.eigh(members.conj().T * rows @ members)
        members[...] = members @ rotation
    return basis
