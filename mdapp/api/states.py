"""Exact states: `exact_states` and the `ExactStates` that it returns."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from mdapp.api.figures import figure_of
from mdapp.api.public import Public
from mdapp.inputs.display import table_html
from mdapp.inputs.errors import Code, InputError
from mdapp.quantum.states.limits import QUANTUM_MASS
from mdapp.quantum.states.result import SolvedStates
from mdapp.quantum.states.run import StatesRun, finish_states
from mdapp.scenario import Scenario
from mdapp.views import plots

if TYPE_CHECKING:
    from mdapp.exports.figure import Figure


class ExactStates(Public, SolvedStates):
    """What `exact_states` returns: the bound states nearest E, in the scenario's units.

    They lie in the start's well, and mostly on the lower surface.

    Attributes:
        mass: The nuclear mass M.
        energies: The energy of each state, in ascending order.
        lower_share: The part of each state that lies on the lower surface.
        observables: For each observable g, the integral of g |Φ|² in each state.
        axes: The grid's values of each coordinate.
        density: |Φ|² averaged over the states, indexed like the axes.
        points_per_wave: The grid points for the shortest wavelength.
        unknowns: The size of the matrix that was solved.
        seconds: How long the solver worked.
    """

    _name_in_files = "exact-states"

    def plot(self, *, observable: str | None = None) -> Figure:
        """Draws the states' density, their energies, and the mean of an observable in each.

        Args:
            observable: One of `observables`; by default the first.

        Returns:
            A Plotly figure, which has `save` too.

        Raises:
            ValueError: For an observable that the model does not have.
        """
        return figure_of(plots.of_states(self, observable), [self.scenario], mass=self.mass)

    def _repr_html_(self) -> str:
        headers = ["energy", "lower_share", *self.observables]
        rows = np.transpose([self.energies, self.lower_share, *self.observables.values()]).tolist()
        return table_html(f"Exact states at M = {self.mass:g}", [headers, *rows], self.warnings, digits=6)


def exact_states(
    scenario: Scenario,
    mass: float,
    *,
    points_per_wave: float | None = None,
    progress: Callable[[float], object] | None = None,
) -> ExactStates:
    """Finds the quantum states near the scenario's energy, in one or two coordinates.

    Args:
        scenario: A matrix potential that confines the nuclei, with its energy and its start.
        mass: The nuclear mass M. With physical masses it is the lightest in electron masses, so
            `scenario.mass` gives the real system.
        points_per_wave: Grid points for the shortest wavelength. By default the grid is refined as needed.
        progress: Called between the solver's iterations with the share that is done. It may raise to give up.

    Returns:
        Up to 8 states, in the scenario's units: `energies` and `lower_share` of shape (states,), the mean of
        each of the `observables` in each state, and their mean `density` on the grid of `axes`.

    Raises:
        ValueError: If no state is bound, or the grid would be too large. The message says what would fit.
    """
    if not isinstance(scenario, Scenario):
        raise TypeError(f"exact_states takes a Scenario, not {type(scenario).__name__}")
    least_mass, _ = QUANTUM_MASS.limits
    if scenario.masses and isinstance(mass, int | float) and mass < least_mass:
        problem = f"is in electron masses; the real system has {scenario.scales.real_mass:.6g}"
        raise InputError("mass", problem, code=Code.OUT_OF_RANGE)
    run = StatesRun(scenario, QUANTUM_MASS.parse(mass), points_per_wave=points_per_wave)
    return ExactStates._of(finish_states(run, progress))
