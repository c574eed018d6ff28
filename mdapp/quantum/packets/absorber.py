"""A layer at an end of a 1D box that removes what will never come back, and keeps account of it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array
from mdapp.quantum.packets.equation import Equation
from mdapp.quantum.packets.mesh import Mesh, Pausing, Wave, spectrum_of, squares, wave_of

_DECAY = 14.0  # the fastest wave crosses the layer with exp(-this) of its weight
_RAY_ENTRIES = 2e5  # of the matrices that show what lies beyond


class Absorbed(NamedTuple):
    adiabatic: Array  # shape (2, states): bound for x < 0, and for x > 0
    diabatic: Array
    flight: Array  # sums of a, v, a^2, av and v^2, for parts that fly on as x = a + vt
    wrongly: float = 0.0  # the weight that might have come back, or changed its state

    @classmethod
    def nothing(cls, states: int) -> Absorbed:
        return cls(np.zeros((2, states)), np.zeros(states), np.zeros(5))

    def moments(self, t: float) -> tuple[float, float]:
        """Its share in the means of x and x^2, with x measured from the start."""
        a, v, aa, av, vv = self.flight
        return a + v * t, aa + 2 * av * t + vv * t * t


class Absorber(NamedTuple):
    cells: slice
    states: Wave  # the adiabatic ones there, shape (cells, n, n)
    is_lost: NDArray[np.bool_]  # for each of them: whether it leaves for good, and stays as it is
    is_downhill: NDArray[np.bool_]
    rates: Array  # at which the weight decays
    destination: int  # 1 for x > 0

    def amplitudes(self, wave: Wave) -> Array:
        """Adiabatic, shape (cells, n)."""
        return np.asarray(np.einsum("pja,jp->pa", self.states.conj(), wave[:, self.cells]))

    def absorb(
        self, equation: Equation, mesh: Mesh, wave: Wave, so_far: Absorbed, t: float, elapsed: float
    ) -> Absorbed:
        """Damps the wave in place."""
        axis, loss = mesh.axes[0], -np.expm1(-self.rates * elapsed)
        amplitudes, shares = self.amplitudes(wave), np.abs(self.states[0])
        overlaps = np.abs(amplitudes.conj().T * loss @ amplitudes)
        adiabatic, lost = so_far.adiabatic.copy(), overlaps.diagonal()
        # Parts that travel together on two surfaces would go on beating between the diabatic states.
        beats = ((shares @ (overlaps - np.diag(lost))) * shares).sum(axis=1).max()
        wrongly = so_far.wrongly + lost @ ~self.is_lost + 2 * beats
        adiabatic[self.destination] += lost
        part = wave[:, self.cells]
        taken, density = squares(part) * loss, squares(part) + 1e-300
        # The velocity of the flow, which damping leaves alone although it broadens the spectrum.
        current = (part.conj() * wave_of(spectrum_of(wave) * axis.k, True)[:, self.cells]).real
        v = current / (density * equation.masses[0])
        a = axis.x[self.cells] - equation.gaussian.centre[0] - v * t
        flight = np.array([np.vdot(taken, each) for each in (a, v, a * a, a * v, v * v)])
        part *= np.sqrt(1 - loss)
        diabatic = so_far.diabatic + taken.sum(axis=1)
        return Absorbed(adiabatic, diabatic, so_far.flight + flight, wrongly)


def absorber_at(
    equation: Equation, mesh: Mesh, side: int, wave: Wave, time_left: float, aim: float
) -> Pausing[Absorber]:
    """Looks along each surface as far as the wave could get, for a hill, a cliff or a change of state."""
    axis, cells, way, mass = mesh.axes[0], mesh.end(0, side), 2 * side - 1, equation.masses[0]
    x, speed = axis.x[cells], axis.top_wave_number / mass
    inner, width = x[0] if side else x[-1], len(x) * axis.spacing
    reach = width + speed * time_left
    count = int(np.clip(2 * reach / axis.spacing, 64, max(256, _RAY_ENTRIES / equation.states**2)))
    levels, states = yield from equation.eigenstates(inner + way * np.linspace(0, reach, count)[:, None])
    _, local = yield from equation.eigenstates(x[:, None])

    weights = squares(spectrum_of(wave[:, cells] * np.hanning(len(x)))).sum(axis=0)
    k = 2 * np.pi * np.fft.fftfreq(len(x), axis.spacing)
    kinetic = float(weights @ k**2 / (weights.sum() + 1e-300)) / (2 * mass)
    fall = levels[0] - levels
    local_kinetic = kinetic + np.maximum(fall, 0)
    rise = levels - np.minimum.accumulate(levels)
    is_open = (rise <= 1e-3 * local_kinetic).all(axis=0)
    is_open &= (np.abs(np.diff(levels, 2, axis=0)) <= 1e-3 * local_kinetic[1:-1]).all(axis=0)
    shares = squares(states)
    is_steady = np.ptp(shares, axis=0).max(axis=0) < aim
    is_steady &= squares(np.einsum("pja,ja->pa", states.conj(), states[0])).min(axis=0) > 1 - aim
    is_lost = is_open & is_steady
    shown = equation.model.scattering_range or (0.0, 0.0)
    if 0 < way * (shown[side] - inner) < reach or 0 < -way * inner < reach:
        is_lost[:] = False  # it has yet to cross the picture, or the line between reflected and transmitted
    rates = 4 * _DECAY * speed / width * (np.abs(x - inner) / width) ** 3
    return Absorber(cells, local, is_lost, fall.max(axis=0) > 0.02 * kinetic, rates, int(inner > 0))
