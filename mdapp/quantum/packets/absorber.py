"""A layer at an end of a 1D box that removes what will never come back, and keeps account of it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mdapp.arrays import Array
from mdapp.landscape.masks import Mask
from mdapp.quantum.packets.equation import Equation
from mdapp.quantum.packets.mesh import TINY, Axis, Mesh, Pausing, Wave, spectrum_of, squares, wave_of

_DECAY = 14.0  # The fastest wave crosses the layer with exp(-this) of its weight.
_RAY_ENTRIES = 2e5  # The matrices that show what lies beyond the layer have at most this many entries.
_SLIGHT_HILL = 1e-3  # A rise or a bend below this share of the kinetic energy reflects nothing.
_DOWNHILL = 0.02  # A fall above this share of the kinetic energy changes the speed.


class Absorbed(NamedTuple):
    """The account of what the absorbers have removed."""

    adiabatic: Array  # The shape is (2, states): bound for x < 0, and for x > 0.
    diabatic: Array
    flight_sums: Array  # of a, v, a^2, av and v^2, over parts that fly on as x = a + vt
    wrongly: float = 0.0  # This weight might have come back, or changed its state.

    @classmethod
    def nothing(cls, states: int) -> Absorbed:
        """Returns the account at the start."""
        return cls(np.zeros((2, states)), np.zeros(states), np.zeros(5))

    def moments(self, t: float) -> tuple[float, float]:
        """Returns its share in the means of x and x^2 at a time, with x measured from the start."""
        a, v, aa, av, vv = self.flight_sums
        return a + v * t, aa + 2 * av * t + vv * t * t


class Absorber(NamedTuple):
    """The layer at one end of the box."""

    equation: Equation
    axis: Axis
    cells: slice
    states: Wave  # These are the adiabatic states in the layer, of shape (cells, n, n).
    sharing: Array  # This matrix shares weights evenly among the members of one level.
    is_lost: Mask  # For each of them: whether it leaves for good, and stays as it is.
    is_downhill: Mask  # For each of them: whether it would still gain speed.
    beating: Array  # For each pair of them: the phase that they would yet gain on each other, up to 1.
    rates: Array  # The weight in each cell decays at this rate.
    destination: int  # This is 1 if what it takes is bound for x > 0, and else 0.

    def amplitudes(self, wave: Wave) -> Array:
        """Returns the adiabatic amplitudes in the layer, of shape (cells, n)."""
        return np.asarray(np.einsum("pja,jp->pa", self.states.conj(), wave[:, self.cells]))

    def absorb(self, wave: Wave, so_far: Absorbed, *, t: float, elapsed: float) -> Absorbed:
        """Damps the wave in place for the time that has elapsed up to `t`, and returns the new account."""
        loss = -np.expm1(-self.rates * elapsed)  # the share that each cell loses
        amplitudes = self.amplitudes(wave)
        overlaps = np.abs(amplitudes.conj().T * loss @ amplitudes)
        lost = overlaps.diagonal()
        adiabatic = so_far.adiabatic.copy()
        adiabatic[self.destination] += self.sharing @ lost

        # Parts that travel together on two surfaces would go on beating between the diabatic states.
        mixing = np.abs(self.states[0])
        coherences = overlaps * self.beating
        beats = ((mixing @ coherences) * mixing).sum(axis=1).max()
        wrongly = so_far.wrongly + lost @ ~self.is_lost + 2 * beats

        taken = squares(wave[:, self.cells]) * loss
        diabatic = so_far.diabatic + taken.sum(axis=1)
        flight_sums = so_far.flight_sums + self._flight_sums(wave, taken, t)
        wave[:, self.cells] *= np.sqrt(1 - loss)
        return Absorbed(adiabatic, diabatic, flight_sums, wrongly)

    def _flight_sums(self, wave: Wave, taken: Array, t: float) -> Array:
        """Returns the sums with which the weight that is taken flies on; see `Absorbed`."""
        # This is the velocity of the flow, which damping leaves alone although it broadens the spectrum.
        in_layer = wave[:, self.cells]
        momentum_times_wave = wave_of(spectrum_of(wave) * self.axis.k, overwrite=True)
        current = (in_layer.conj() * momentum_times_wave[:, self.cells]).real
        density = squares(in_layer) + TINY
        v = current / (density * self.equation.masses[0])
        a = self.axis.x[self.cells] - self.equation.gaussian.centre[0] - v * t
        return np.array([np.vdot(taken, each) for each in (a, v, a * a, a * v, v * v)])


def absorber_at(
    equation: Equation, mesh: Mesh, wave: Wave, *, side: int, time_left: float, aim: float
) -> Pausing[Absorber]:
    """Returns the absorber at the lower end (side 0) or at the upper end (side 1).

    It looks along each surface as far as the wave could get, for a hill, a cliff or a change of state.
    """
    axis = mesh.axes[0]
    mass = equation.masses[0]
    cells = mesh.end(0, side)
    x = axis.x[cells]
    outwards = 2 * side - 1
    inner_edge = x[0] if side else x[-1]
    width = len(x) * axis.spacing
    top_speed = axis.top_wave_number / mass

    reach = width + top_speed * time_left
    most_points = max(256, _RAY_ENTRIES / equation.states**2)
    count = int(np.clip(2 * reach / axis.spacing, 64, most_points))
    ray = inner_edge + outwards * np.linspace(0, reach, count)[:, None]
    ray_levels, ray_basis = yield from equation.adiabatic_basis(ray)
    _, layer_basis = yield from equation.adiabatic_basis(x[:, None])

    kinetic = _kinetic_energy(wave[:, cells], axis.spacing, mass)
    fall = ray_levels[0] - ray_levels
    is_lost = _is_open(ray_levels, kinetic + np.maximum(fall, 0)) & _is_steady(ray_basis.states, aim)

    # Nothing is lost that has yet to cross the picture, or the line between reflected and transmitted.
    picture = equation.model.scattering_range or (0.0, 0.0)
    for mark in (picture[side], 0.0):
        if 0 < outwards * (mark - inner_edge) < reach:
            is_lost[:] = False

    gaps = np.abs(ray_levels[:, :, None] - ray_levels[:, None, :]).max(axis=0)
    depth = np.abs(x - inner_edge) / width
    return Absorber(
        equation=equation,
        axis=axis,
        cells=cells,
        states=layer_basis.states,
        sharing=ray_basis.at([0]).sharing()[0],
        is_lost=is_lost,
        is_downhill=fall.max(axis=0) > _DOWNHILL * kinetic,
        beating=np.minimum(gaps * time_left, 1),
        rates=4 * _DECAY * top_speed / width * depth**3,  # The mean of the cube is a quarter.
        destination=int(inner_edge > 0),
    )


def _kinetic_energy(part: Wave, spacing: float, mass: float) -> float:
    """Returns the mean kinetic energy of a part of a wave, which has shape (states, cells)."""
    cells = part.shape[1]
    weights = squares(spectrum_of(part * np.hanning(cells))).sum(axis=0)
    k = 2 * np.pi * np.fft.fftfreq(cells, spacing)
    return float(weights @ k**2 / (weights.sum() + TINY)) / (2 * mass)


def _is_open(levels: Array, kinetic: Array) -> Mask:
    """Says for each surface whether it is free of hills and cliffs. The arguments have shape (points, n)."""
    rise = levels - np.minimum.accumulate(levels)
    bend = np.abs(np.diff(levels, 2, axis=0))
    has_no_hill = (rise <= _SLIGHT_HILL * kinetic).all(axis=0)
    has_no_cliff = (bend <= _SLIGHT_HILL * kinetic[1:-1]).all(axis=0)
    return np.asarray(has_no_hill & has_no_cliff)


def _is_steady(states: Wave, aim: float) -> Mask:
    """Says for each adiabatic state whether it stays as it is. The states have shape (points, n, n)."""
    keeps_its_shares = np.ptp(squares(states), axis=0).max(axis=0) < aim
    overlaps_with_first = squares(np.einsum("pja,ja->pa", states.conj(), states[0]))
    return np.asarray(keeps_its_shares & (overlaps_with_first.min(axis=0) > 1 - aim))
