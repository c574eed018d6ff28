"""The adiabatic populations in 1D, around crossings that are narrower than a cell.

The wave is smooth there, but the projectors onto the adiabatic states all but jump. A sum over the cells
would place the jump only to within a cell, so that no two flights would agree. Instead the wave's density
matrix is interpolated, and integrated with the projectors over pieces that shrink towards the crossing.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mdapp.arrays import Array
from mdapp.landscape.masks import Indices
from mdapp.quantum.packets.equation import Equation
from mdapp.quantum.packets.mesh import Axis, Pausing, Wave, squares
from mdapp.quantum.packets.ties import Basis

_SHARP = 0.1  # This loss of overlap between two neighbouring cells marks such a crossing.
_SMOOTH = 1e-3  # A piece is halved until the states at its ends lose less overlap than this.
_MOST_HALVINGS = 16
_MAX_ENTRIES = 2e6  # of the projectors at all points of the quadrature
_NODES = np.arange(-3, 5)  # The interpolation between the centres of cells 0 and 1 uses these cells.
_GAUSS_POINTS = 4  # So many integrate the interpolating polynomials exactly.


class Patch(NamedTuple):
    """The cells around the crossings and around x = 0, with the projectors that act in them."""

    cells: Indices
    projectors: Wave  # The shape is (2, levels, cells, n, n): over all x, and over x > 0.

    def weights(self, wave: Wave) -> Array:
        """Returns each cell's weight on each surface, and its part at x > 0: shape (2, levels, cells)."""
        here = wave[:, self.cells]
        return np.asarray(np.einsum("ip,sapij,jp->sap", here.conj(), self.projectors, here).real)


def patch_on(equation: Equation, axis: Axis, states: Wave) -> Pausing[Patch | None]:
    """Returns the patch for an axis whose cells have these states, of shape (cells, n, n).

    It is None if no crossing is sharp, or if there are too many. A gap is the stretch from one cell's centre
    to the next, and has the first cell's number.
    """
    losses = overlap_losses(states, np.roll(states, -1, axis=0))
    if not axis.is_periodic:
        losses[-1] = 0
    if losses.max() < _SHARP:
        return None
    is_covered = losses > _SMOOTH
    zero = -axis.x[0] / axis.spacing  # in cells
    if 0 <= zero < axis.size and not axis.is_periodic:
        is_covered[int(zero)] = True
    cells = np.unique(np.flatnonzero(is_covered)[:, None] + _NODES)
    gaps = np.unique(cells[:, None] - _NODES)

    pieces = yield from _pieces(equation, axis, gaps, zero)
    if pieces is None:
        return None
    projectors = yield from _integrated(equation, axis, pieces, cells, zero)

    # On a ring a cell may be listed under two numbers, which have the same projectors.
    is_kept = axis.is_periodic | ((cells >= 0) & (cells < axis.size))
    kept, first = np.unique(cells[is_kept] % axis.size, return_index=True)
    return Patch(kept, projectors[:, :, is_kept][:, :, first])


def overlap_losses(states: Wave, others: Wave) -> Array:
    """Returns the most that any state differs from its like, from shape (..., n, n) to (...)."""
    overlaps = squares(np.einsum("...ja,...ja->...a", states.conj(), others))
    return np.asarray(1 - overlaps.min(axis=-1))


def _basis_at(equation: Equation, axis: Axis, places: Array) -> Pausing[Basis]:
    """Returns the adiabatic basis at places that are counted in cells."""
    _, basis = yield from equation.adiabatic_basis(axis.x[0] + axis.spacing * places.reshape(-1, 1))
    return basis


def _pieces(equation: Equation, axis: Axis, gaps: Indices, zero: float) -> Pausing[Array | None]:
    """Cuts the gaps into pieces in which the states hardly turn. Returns their ends, of shape (pieces, 2)."""
    most_pieces = _MAX_ENTRIES / (_GAUSS_POINTS * equation.states**2)
    whole = np.stack([gaps, gaps + 1.0], axis=1)
    has_zero = (whole[:, 0] < zero) & (zero < whole[:, 1])
    pending = np.concatenate([whole[~has_zero], _cut(whole[has_zero], zero)])
    finished = np.empty((0, 2))
    for _ in range(_MOST_HALVINGS):
        if len(finished) + len(pending) > most_pieces:
            return None
        at_ends, _ = yield from _basis_at(equation, axis, pending)
        turns = overlap_losses(at_ends[::2], at_ends[1::2]) > _SMOOTH
        finished = np.concatenate([finished, pending[~turns]])
        pending = _cut(pending[turns], pending[turns].mean(axis=1))
        if not len(pending):
            break
    return np.concatenate([finished, pending])


def _cut(pieces: Array, places: Array | float) -> Array:
    """Returns the two parts of each piece, on either side of its place."""
    lower = pieces.copy()
    upper = pieces.copy()
    lower[:, 1] = places
    upper[:, 0] = places
    return np.concatenate([lower, upper])


def _integrated(equation: Equation, axis: Axis, pieces: Array, cells: Indices, zero: float) -> Pausing[Wave]:
    """Returns the projectors integrated with each cell's interpolating polynomial; see `Patch`."""
    abscissas, gauss_weights = np.polynomial.legendre.leggauss(_GAUSS_POINTS)
    half_lengths = np.diff(pieces) / 2
    places = (pieces.mean(axis=1, keepdims=True) + half_lengths * abscissas).ravel()
    weights = (half_lengths * gauss_weights).ravel()
    basis = yield from _basis_at(equation, axis, places)

    n = equation.states
    projectors = np.zeros((2, n, len(cells), n, n), basis.states.dtype)
    gap_of = np.floor(places)
    for index, cell in enumerate(cells):
        near = np.flatnonzero((cell - _NODES[-1] <= gap_of) & (gap_of <= cell - _NODES[0]))
        factors = weights[near] * _lagrange(cell - gap_of[near], places[near] - gap_of[near])
        for side, of_side in enumerate([factors, factors * (places[near] > zero)]):
            projectors[side, :, index] = _summed_projectors(basis.at(near), of_side)
        yield
    return projectors


def _summed_projectors(basis: Basis, factors: Array) -> Wave:
    """Returns each level's projector summed over the points with these factors, of shape (levels, n, n)."""
    columns = np.concatenate(basis.states, axis=1)  # These are all states of all points, side by side.
    shares = np.concatenate(basis.sharing() * factors[:, None, None], axis=1)
    return np.array([(columns * of_level) @ columns.conj().T for of_level in shares])


def _lagrange(nodes: Array, places: Array) -> Array:
    """Returns, at each place, the polynomial that is 1 at the place's node and 0 at the other `_NODES`."""
    is_other = nodes[:, None] != _NODES
    factors = (places[:, None] - _NODES) / np.where(is_other, nodes[:, None] - _NODES, 1)
    return np.asarray(factors.prod(axis=1, where=is_other))
