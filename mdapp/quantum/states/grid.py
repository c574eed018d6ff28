"""H - E on one grid, and what can be measured of its states. Waves have shape (states, points, n)."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft, sparse
from scipy.sparse import csgraph

from mdapp.arrays import Array
from mdapp.landscape.paths import with_neighbours
from mdapp.models.potential import Potential
from mdapp.quantum.states.domain import Domain, Surroundings

_REACH = {1: 8, 2: 3}  # of the difference stencil, whose order is twice this
_SHIFTS: dict[int, list[tuple[float, ...]]] = {
    1: [(k / 8,) for k in range(8)],
    2: [(0.0, 0.0), (0.25, 0.75), (0.5, 0.5), (0.75, 0.25)],
}
_AT_HOME = 0.8  # the least part of a state that must lie in the start's well
_SHARED = 1e-2  # a state with less than this on one side of the barrier belongs to the other


class WaveGrid:
    def __init__(
        self, model: Potential, around: Surroundings, domain: Domain, sizes: NDArray[np.int_]
    ) -> None:
        self._model, self._region, self._mass, self._domain = model, around.region, around.mass, domain
        self.axes = tuple(
            np.linspace(low, high, size) for (low, high), size in zip(domain.box, sizes, strict=True)
        )
        self.steps = np.array([axis[1] - axis[0] for axis in self.axes])
        self.least_kinetic_energy = float(
            ((np.pi / np.ptp(domain.box, axis=1)) ** 2).sum() / (2 * self._mass)
        )
        inside, home = domain.on(self.axes)
        mesh = np.stack(np.meshgrid(*self.axes, indexing="ij"), axis=-1)
        v = self._potential(mesh[inside])
        defined = np.isfinite(v).all(axis=(1, 2))
        inside[inside.copy()], v = defined, v[defined]
        self.inside, self.home, self.points = inside, home[inside], mesh[inside]

        levels, vectors = np.linalg.eigh(v)
        rounding = 1e-13 * (np.abs(levels).max(axis=1, keepdims=True) + abs(self._region.energy))
        # The lowest level may have several states.
        self._lower = vectors.conj() * (levels - levels[:, :1] <= rounding)[:, None]
        kept, count = inside.ravel(), len(v)
        laplacian = _laplacian(self.axes, _REACH[len(self.axes)])[kept][:, kept]
        blocks = sparse.bsr_array((np.ascontiguousarray(v), np.arange(count), np.arange(count + 1)))
        self.hamiltonian: Any = sparse.csc_array(
            sparse.kron(laplacian / (-2 * self._mass), sparse.eye_array(model.states)) + blocks
        )

    def _potential(self, points: Array) -> Any:
        return self._model.values(points, self._region.parameters) - self._region.energy * np.eye(
            self._model.states
        )

    def _on_lower(self, waves: Any) -> Any:
        parts = (waves.swapaxes(0, 1) @ self._lower).swapaxes(0, 1)
        return parts.reshape(len(waves), len(self.points) * self._model.states)

    def lower_share(self, waves: Any) -> Array:
        return np.asarray((np.abs(self._on_lower(waves)) ** 2).sum(axis=1))

    def by_surface(self, energies: Array, waves: Any) -> Any:
        """Sorts out states of one energy by surface: an eigensolver returns any mixture of them."""
        if not len(energies):
            return waves
        breaks, waves = np.diff(energies) > 1e-9 * np.ptp(energies), waves.copy()
        for group in np.split(np.arange(len(energies)), 1 + np.flatnonzero(breaks)):
            if len(group) > 1:
                flat = waves[group].reshape(len(group), -1)  # complex ones need not be orthogonal
                waves[group] = np.linalg.qr(flat.T)[0].T.reshape(waves[group].shape)
                lower = self._on_lower(waves[group])
                waves[group] = np.tensordot(np.linalg.eigh(lower.conj() @ lower.T)[1].T, waves[group], 1)
        return waves

    def of_the_well(self, energies: Array, waves: Any) -> tuple[Array, Any]:
        """The states of the start's well.

        Below the barrier, wells with equal levels share eigenstates. Those are combined into states
        that lie in one well, each with its mean energy.
        """
        if self.home.all() or not len(energies):
            return energies, waves
        here = waves[:, self.home].reshape(len(waves), -1)
        overlaps = here.conj() @ here.T
        part = overlaps.diagonal().real
        barrier, links = self._domain.barrier, np.zeros(overlaps.shape, bool)
        for k in np.flatnonzero((energies < barrier) & (np.minimum(part, 1 - part) > _SHARED)):
            # Over all other states, these squares add up to part (1 - part). Its partners have most of that.
            squares = np.abs(overlaps[k]) ** 2 * (np.arange(len(part)) != k)
            order = np.argsort(-squares)
            count = np.searchsorted(squares[order].cumsum(), 0.7 * part[k] * (1 - part[k])) + 1
            links[k, order[: count if count <= len(part) else 0]] = True
        groups, labels = csgraph.connected_components(links, directed=False)
        levels, states = [], []
        for group in (labels == label for label in range(groups)):
            parts, mixtures = np.linalg.eigh(overlaps[np.ix_(group, group)])
            mixtures = mixtures[:, parts >= _AT_HOME]
            means, turn = np.linalg.eigh(mixtures.conj().T * energies[group] @ mixtures)
            kept = (means < barrier) | (group.sum() == 1)
            levels.append(means[kept])
            states.append(np.tensordot((mixtures @ turn).T[kept], waves[group], 1))
        return np.concatenate(levels), np.concatenate(states)

    def edge_weight(self, waves: Any) -> float:
        """The largest part of a state that lies on the last points of the domain."""
        outside = np.pad(~self.inside, 1, constant_values=True)
        edge = with_neighbours(outside)[(slice(1, -1),) * len(self.axes)][self.inside]
        return float((np.abs(waves[:, edge]) ** 2).sum(axis=(1, 2)).max())

    def error(self, energies: Array, waves: Any) -> float:
        """The largest error of a level, relative to its kinetic energy.

        The energy of each state is measured again: the kinetic part from its Fourier series, and the
        potential part between the points of the grid as well.
        """
        along = tuple(range(1, 1 + len(self.axes)))
        sizes = [fft.next_fast_len(len(axis)) for axis in self.axes]
        whole = np.zeros((len(waves), *self.inside.shape, self._model.states), waves.dtype)
        whole[:, self.inside] = waves
        series = fft.fftn(whole, sizes, along, "ortho")
        angles = np.ix_(*(2 * np.pi * fft.fftfreq(size) for size in sizes))
        square = sum((angle / step) ** 2 for angle, step in zip(angles, self.steps, strict=True))
        kinetic = ((np.abs(series) ** 2).sum(axis=-1) * square).sum(axis=along) / (2 * self._mass)
        potential = []
        for shift in _SHIFTS[len(self.axes)]:
            phases = np.exp(1j * sum(angle * part for angle, part in zip(angles, shift, strict=True)))
            moved = fft.ifftn(series * phases[..., None], sizes, along, "ortho")
            moved = moved[(slice(None), *(slice(len(axis)) for axis in self.axes))][:, self.inside]
            v = self._potential(self.points + self.steps * shift)
            v = np.where(np.isfinite(v), v, 0)
            potential.append((moved.conj() * np.einsum("pij,spj->spi", v, moved)).real.sum(axis=(1, 2)))
        return float((np.abs(kinetic + np.mean(potential, axis=0) - energies) / kinetic).max())


def _laplacian(axes: tuple[Array, ...], reach: int) -> Any:
    """Central differences of order 2 reach, with the wave function zero beyond the grid."""
    side = [
        2 * (-1) ** (k + 1) * math.comb(2 * reach, reach - k) / (k * k * math.comb(2 * reach, reach))
        for k in range(1, reach + 1)
    ]
    stencil, offsets = np.array([*side[::-1], -2 * sum(side), *side]), range(-reach, reach + 1)
    parts = [
        sparse.diags_array(list(stencil / (axis[1] - axis[0]) ** 2), offsets=offsets, shape=(len(axis),) * 2)
        for axis in axes
    ]
    return sparse.csr_array(parts[0] if len(parts) == 1 else sparse.kronsum(parts[1], parts[0]))
