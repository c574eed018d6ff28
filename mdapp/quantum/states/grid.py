"""H - E on one grid, and what can be measured of its states."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft, sparse
from scipy.sparse import csgraph

from mdapp.arrays import Array
from mdapp.computation import TimeSlice
from mdapp.landscape.masks import Mask, with_neighbours
from mdapp.models.potential import Potential
from mdapp.quantum.states.domain import Domain, Surroundings

# Real or complex wave functions, of shape (states, points, n) for an n by n matrix potential.
Waves = NDArray[Any]

# These two tables are by the number of coordinates.
_STENCIL_REACH = {1: 8, 2: 3}  # The order of the differences is twice this.
_SHIFTS: dict[int, list[tuple[float, ...]]] = {  # Where in a cell the potential is measured again.
    1: [(k / 8,) for k in range(8)],
    2: [(0.0, 0.0), (0.25, 0.75), (0.5, 0.5), (0.75, 0.25)],
}
_AT_HOME = 0.8  # At least this part of a state must lie in the start's well.
_SHARED = 1e-2  # A state with less than this on one side of the barrier belongs to the other.
_PARTNERS_SHARE = 0.7  # A state's partners have this much of its overlap with all other states.
_SAME_ENERGY = 1e-9  # of the range of the energies


class WaveGrid:
    """An even grid over a domain. Only its points inside the domain carry unknowns.

    Attributes:
        axes: The values of each coordinate.
        steps: The spacing along each axis.
        inside: Which points carry unknowns, indexed like the axes.
        points: Those points, of shape (points, coordinates).
        home: Which of those points lie in the start's well, of shape (points,).
        least_kinetic_energy: The kinetic energy of the longest wave that fits the box.
        hamiltonian: H - E as a sparse matrix.
    """

    def __init__(
        self, model: Potential, around: Surroundings, domain: Domain, sizes: NDArray[np.int_]
    ) -> None:
        self._model = model
        self._region = around.region
        self._mass = around.mass
        self._barrier = domain.barrier
        self.axes = tuple(
            np.linspace(low, high, size) for (low, high), size in zip(domain.box, sizes, strict=True)
        )
        self.steps = np.array([axis[1] - axis[0] for axis in self.axes])
        least_wave_numbers = np.pi / np.ptp(domain.box, axis=1)
        self.least_kinetic_energy = float((least_wave_numbers**2).sum() / (2 * self._mass))

        in_domain, home = domain.on(self.axes)
        mesh = np.stack(np.meshgrid(*self.axes, indexing="ij"), axis=-1)
        v = self._potential(mesh[in_domain])
        is_defined = np.isfinite(v).all(axis=(1, 2))
        v = v[is_defined]
        self.inside = in_domain.copy()
        self.inside[in_domain] = is_defined
        self.points = mesh[self.inside]
        self.home = home[self.inside]

        self._lower_states = self._lower_states_of(v)
        self.hamiltonian = self._hamiltonian_of(v)

    @property
    def unknowns(self) -> int:
        """The number of rows of the Hamiltonian."""
        return int(self.hamiltonian.shape[0])

    def _potential(self, points: Array) -> NDArray[Any]:
        """Returns V - E, of shape (points, n, n)."""
        v = self._model.values(points, self._region.parameters)
        return np.asarray(v - self._region.energy * np.eye(self._model.states))

    def _lower_states_of(self, v: NDArray[Any]) -> NDArray[Any]:
        """Returns the conjugate eigenvectors at each point, with zeros for those above the lowest level."""
        levels, vectors = np.linalg.eigh(v)
        rounding = 1e-13 * (np.abs(levels).max(axis=1, keepdims=True) + abs(self._region.energy))
        is_lowest = levels - levels[:, :1] <= rounding  # The lowest level may have several states.
        return np.asarray(vectors.conj() * is_lowest[:, None])

    def _hamiltonian_of(self, v: NDArray[Any]) -> Any:
        kept = self.inside.ravel()
        laplacian = _laplacian(self.axes, _STENCIL_REACH[len(self.axes)])[kept][:, kept]
        kinetic = sparse.kron(laplacian / (-2 * self._mass), sparse.eye_array(self._model.states))
        # The potential has one block on the diagonal for each point.
        potential = sparse.bsr_array((np.ascontiguousarray(v), np.arange(len(v)), np.arange(len(v) + 1)))
        return sparse.csc_array(kinetic + potential)

    def _on_lower(self, waves: Waves) -> NDArray[Any]:
        """Returns the amplitudes on the lower surface, of shape (states, unknowns)."""
        amplitudes = (waves.swapaxes(0, 1) @ self._lower_states).swapaxes(0, 1)
        return np.asarray(amplitudes.reshape(len(waves), len(self.points) * self._model.states))

    def lower_share(self, waves: Waves) -> Array:
        """Returns the part of each state that lies on the lower surface."""
        return np.asarray((np.abs(self._on_lower(waves)) ** 2).sum(axis=1))

    def by_surface(self, energies: Array, waves: Waves) -> Waves:
        """Sorts out states of one energy by surface, since an eigensolver returns any mixture of them."""
        if not len(energies):
            return waves
        waves = waves.copy()
        is_gap = np.diff(energies) > _SAME_ENERGY * np.ptp(energies)
        for group in np.split(np.arange(len(energies)), 1 + np.flatnonzero(is_gap)):
            if len(group) == 1:
                continue
            # Complex eigenvectors of one energy need not come out orthogonal.
            orthonormal, _ = np.linalg.qr(waves[group].reshape(len(group), -1).T)
            waves[group] = orthonormal.T.reshape(waves[group].shape)
            lower = self._on_lower(waves[group])
            _, mixtures = np.linalg.eigh(lower.conj() @ lower.T)
            waves[group] = np.tensordot(mixtures.T, waves[group], 1)
        return waves

    def of_the_well(self, energies: Array, waves: Waves) -> tuple[Array, Waves]:
        """Returns the energies and waves of the states in the start's well.

        Below the barrier, wells with equal levels share eigenstates. Those are combined into states
        that lie in one well, each with its mean energy.
        """
        if self.home.all() or not len(energies):
            return energies, waves
        at_home = waves[:, self.home].reshape(len(waves), -1)
        overlaps = at_home.conj() @ at_home.T
        partners = _partners(overlaps, energies < self._barrier)
        group_count, labels = csgraph.connected_components(partners, directed=False)

        well_energies = []
        well_waves = []
        for label in range(group_count):
            group = labels == label
            parts_at_home, mixtures = np.linalg.eigh(overlaps[np.ix_(group, group)])
            mixtures = mixtures[:, parts_at_home >= _AT_HOME]
            mean_energies, rotation = np.linalg.eigh(mixtures.conj().T * energies[group] @ mixtures)
            kept = (mean_energies < self._barrier) | (group.sum() == 1)
            well_energies.append(mean_energies[kept])
            well_waves.append(np.tensordot((mixtures @ rotation).T[kept], waves[group], 1))
        return np.concatenate(well_energies), np.concatenate(well_waves)

    def edge_weight(self, waves: Waves) -> float:
        """Returns the largest part of a state that lies on the last points of the domain."""
        outside = np.pad(~self.inside, 1, constant_values=True)
        without_padding = (slice(1, -1),) * len(self.axes)
        is_edge = with_neighbours(outside)[without_padding][self.inside]
        return float((np.abs(waves[:, is_edge]) ** 2).sum(axis=(1, 2)).max())

    def error(self, energies: Array, waves: Waves, time_slice: TimeSlice) -> float:
        """Returns the largest error of a level, relative to its kinetic energy.

        The energy of each state is measured again: the kinetic part from its Fourier series, and the
        potential part between the points of the grid as well.
        """
        along = tuple(range(1, 1 + len(self.axes)))
        sizes = [fft.next_fast_len(len(axis)) for axis in self.axes]
        on_box = np.zeros((len(waves), *self.inside.shape, self._model.states), waves.dtype)
        on_box[:, self.inside] = waves
        series = fft.fftn(on_box, sizes, along, norm="ortho")

        angles = np.ix_(*(2 * np.pi * fft.fftfreq(size) for size in sizes))  # of each wave, over one cell
        k_squared = sum((angle / step) ** 2 for angle, step in zip(angles, self.steps, strict=True))
        spectral_weights = (np.abs(series) ** 2).sum(axis=-1)
        kinetic = (spectral_weights * k_squared).sum(axis=along) / (2 * self._mass)

        without_padding = (slice(None), *(slice(len(axis)) for axis in self.axes))
        potentials = []
        for shift in _SHIFTS[len(self.axes)]:
            phases = np.exp(1j * sum(angle * part for angle, part in zip(angles, shift, strict=True)))
            with time_slice():
                shifted = fft.ifftn(series * phases[..., None], sizes, along, norm="ortho")
                shifted = shifted[without_padding][:, self.inside]
                potentials.append(self._potential_energies(shifted, self.points + self.steps * shift))
        measured = kinetic + np.mean(potentials, axis=0)
        return float((np.abs(measured - energies) / kinetic).max())

    def _potential_energies(self, waves: Waves, points: Array) -> Array:
        """Returns the mean of V - E in each state, from the waves' values at these points."""
        v = self._potential(points)
        v = np.where(np.isfinite(v), v, 0)
        v_times_waves = np.einsum("pij,spj->spi", v, waves)
        return np.asarray((waves.conj() * v_times_waves).real.sum(axis=(1, 2)))


def _partners(overlaps: NDArray[Any], is_below_barrier: Mask) -> Mask:
    """Returns which states each state is shared with, given their overlaps within the start's well."""
    at_home = overlaps.diagonal().real
    count = len(at_home)
    is_shared = is_below_barrier & (np.minimum(at_home, 1 - at_home) > _SHARED)
    partners = np.zeros(overlaps.shape, bool)
    for k in np.flatnonzero(is_shared):
        # Over all other states these squares add up to at_home (1 - at_home), and partners have most of that.
        squares = np.abs(overlaps[k]) ** 2
        squares[k] = 0
        largest_first = np.argsort(-squares)
        enough = _PARTNERS_SHARE * at_home[k] * (1 - at_home[k])
        needed = np.searchsorted(squares[largest_first].cumsum(), enough) + 1
        if needed <= count:
            partners[k, largest_first[:needed]] = True
    return partners


def _laplacian(axes: tuple[Array, ...], reach: int) -> Any:
    """Returns central differences of order 2 reach, with the wave function zero beyond the grid."""
    one_side = [
        2 * (-1) ** (k + 1) * math.comb(2 * reach, reach - k) / (k * k * math.comb(2 * reach, reach))
        for k in range(1, reach + 1)
    ]
    stencil = np.array([*one_side[::-1], -2 * sum(one_side), *one_side])
    offsets = range(-reach, reach + 1)
    along_axes = []
    for axis in axes:
        diagonals = list(stencil / (axis[1] - axis[0]) ** 2)
        along_axes.append(sparse.diags_array(diagonals, offsets=offsets, shape=(len(axis), len(axis))))
    if len(axes) == 1:
        return sparse.csr_array(along_axes[0])
    return sparse.csr_array(sparse.kronsum(along_axes[1], along_axes[0]))
