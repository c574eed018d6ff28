"""A look at a table of curves, before anything is run."""

from __future__ import annotations

from typing import TYPE_CHECKING

from mdapp.api.figures import figure_of
from mdapp.inputs.errors import Code, InputError
from mdapp.scenario import Scenario
from mdapp.views.table import table_panels

if TYPE_CHECKING:
    from mdapp.exports.figure import Figure


def plot_curves(scenario: Scenario) -> Figure:
    """Draws a scenario's table as it was understood: its points, the splines, and how they go on.

    Args:
        scenario: It must have a table, as one from `load_curves` does. Nothing is solved.

    Returns:
        A Plotly figure of the energies and of any couplings, in the scenario's units.

    Raises:
        ValueError: If the scenario has no table.
    """
    if not isinstance(scenario, Scenario):
        raise TypeError(
            f"plot_curves takes a Scenario, as load_curves returns, not {type(scenario).__name__}"
        )
    if not scenario.definition.curves:
        raise InputError("curves", "this scenario has no table; load_curves reads one", code=Code.MISSING)
    return figure_of(table_panels(scenario), [scenario])
