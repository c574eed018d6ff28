"""The widths of a packet, and of a swarm's starts, when the scenario gives none."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array
from mdapp.inputs.errors import Code, InputError
from mdapp.models.potential import Potential
from mdapp.scenario import Scenario

_TULLY_WIDTH = 10.0  # Tully's packets have a standard deviation of this over their wave number.
_STRIDE = 1e-3  # A curvature is measured over this scaled length.
_ROUNDING = 1e-13  # A second difference below this share of the energy is no curvature.
_MOST_ANHARMONIC = 4.0  # Over a packet's width, a well's curvature is within this factor of the start's.

# These are for a table, whose curvature over a short stride is mostly its rounding.
_FIRST_STRIDE = 0.01  # of the table's length
_STRIDE_IN_WIDTHS = 0.25
_MOST_ROUNDS = 8
_SETTLED = 0.02  # A width that changes by less than this share is final.

Surface = Callable[[Array], Array]  # It gives the energies at points of shape (points, coordinates).


class _Line(NamedTuple):
    """The line through the start along one coordinate."""

    scenario: Scenario
    axis: int
    mass: float

    def harmonic_width(self, surface: Surface, stride: float | None = None) -> float | None:
        """Returns the width of the harmonic ground state, if the surface curves upwards over the stride."""
        scenario = self.scenario
        if stride is None and scenario.definition.curves:
            return self._width_on_table(surface, np.ptp(scenario.definition.curves.ends))
        if stride is None:
            stride = _STRIDE * scenario.scales.weights[self.axis]
        direction = np.eye(scenario.definition.dimensions)[self.axis]
        with np.errstate(all="ignore"):
            energies = surface(np.array(scenario.x0) + np.outer([-stride, 0, stride], direction))
            second_difference = float(np.diff(energies, 2)[0])
        if second_difference > _ROUNDING * np.abs(energies).max():
            stiffness = second_difference / (stride**2 * scenario.scales.energy)
            return float((4 * stiffness * self.mass) ** -0.25)
        return None

    def _width_on_table(self, surface: Surface, table_length: float) -> float | None:
        """Returns the width that the curvature over a part of that same width gives, if there is one."""
        stride = _FIRST_STRIDE * table_length
        for _ in range(_MOST_ROUNDS):
            width = self.harmonic_width(surface, stride)
            if width is None or abs(_STRIDE_IN_WIDTHS * width / stride - 1) < _SETTLED:
                return width
            stride = _STRIDE_IN_WIDTHS * width
        return None

    def width_if_a_well(self, surface: Surface) -> float | None:
        """Returns the harmonic width, unless the surface is far from a parabola over that width.

        The flat tail of a wall curves upwards too, but so little that the packet would reach the wall.
        """
        width = self.harmonic_width(surface)
        if width is None:
            return None
        over_the_width = self.harmonic_width(surface, stride=width)
        if over_the_width is None:
            return None
        curvature_ratio = (width / over_the_width) ** 4
        return width if 1 / _MOST_ANHARMONIC < curvature_ratio < _MOST_ANHARMONIC else None


def natural_widths(
    scenario: Scenario, diabatic: NDArray[Any] | None, wave_numbers: Array, masses: Array
) -> tuple[float, ...]:
    """Returns each coordinate's default width: Tully's in free flight, and the ground state's in a well.

    `diabatic` has the amplitudes of a diabatic start, of shape (states,), and is None for an adiabatic one.
    """
    lines = [_Line(scenario, axis, mass) for axis, mass in enumerate(masses)]
    return tuple(_natural_width(line, diabatic, wave_numbers[line.axis]) for line in lines)


def _natural_width(line: _Line, diabatic: NDArray[Any] | None, wave_number: float) -> float:
    scenario = line.scenario
    in_well = _width_in_well(line, diabatic)
    if in_well is not None and scenario.region.bounded:
        return in_well

    choices = []
    if wave_number:
        choices.append(_TULLY_WIDTH / abs(wave_number))
    if in_well is not None:
        choices.append(in_well)
    if not choices:
        coordinate = scenario.definition.coordinates[line.axis]
        problem = f"must be given, since {coordinate} is at rest and in no well"
        raise InputError("widths", problem, code=Code.MISSING, part=(line.axis,))
    return min(choices)


def _width_in_well(line: _Line, diabatic: NDArray[Any] | None) -> float | None:
    """Returns the width of the ground state in the start's well, or None if it lies in none.

    A diabatic start takes its own state's well. If that has none, the packet is taken to have been lifted
    from the lowest diabatic state. Last, and for an adiabatic start, comes the lowest surface.
    """
    scenario = line.scenario
    model = scenario.definition
    if model.scattering_range:
        return None
    if diabatic is not None and isinstance(model, Potential):
        diagonal = model.values(np.array(scenario.x0), scenario.parameters).diagonal().real
        lowest_diabatic = np.eye(model.states)[diagonal.argmin()]
        for amplitudes in (diabatic, lowest_diabatic):
            width = line.width_if_a_well(_diabatic_surface(model, scenario, amplitudes))
            if width is not None:
                return width
    return line.harmonic_width(lambda points: model.levels(points, scenario.parameters)[0])


def _diabatic_surface(model: Potential, scenario: Scenario, amplitudes: NDArray[Any]) -> Surface:
    """Returns the mean of V in an electronic state that is the same at every point."""
    state = amplitudes / np.linalg.norm(amplitudes)
    return lambda points: (model.values(points, scenario.parameters) @ state @ state.conj()).real
