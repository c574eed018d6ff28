"""Exact wave packets: `wave_packet` and the `Packet` that it returns."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from mdapp.api.figures import figure_of_packet_and_swarms
from mdapp.api.public import Public, with_mass_note
from mdapp.computation import Summary, finish
from mdapp.inputs.display import summary_html
from mdapp.quantum.packets.limits import MAX_WORK
from mdapp.quantum.packets.result import SolvedPacket
from mdapp.quantum.packets.run import PacketRun
from mdapp.scenario import Scenario
from mdapp.swarms.result import SolvedSwarm

if TYPE_CHECKING:
    from mdapp.exports.figure import Figure

_SHOWN_IN_A_NOTEBOOK = ("message", "populations", "transmitted", "reflected", "grid", "error")


class Packet(Public, SolvedPacket):
    """What `wave_packet` returns: the solution of the Schrödinger equation at even times.

    All is in the scenario's units, and all but the density count what an absorber has removed.

    Attributes:
        axes: For each coordinate, the centres of the density's cells.
        density: The probability per unit length (or area) on each adiabatic surface, averaged over each cell.
            Its shape is (times, states, *axes).
        mean_x: The mean position, of shape (times, coordinates). On a ring, within half a period of `x0`.
        std_x: Its standard deviation, of the same shape.
        adiabatic: The populations of the levels, of shape (times, states).
        diabatic: Those of the rows of the matrix.
        transmitted: The adiabatic populations at x > 0. In 2D and on a ring it has no columns.
        numerics: The grid, the box and the step that were chosen, and the error that is left.
        seconds: How long the solver worked.
        cautions: Internal: the warnings, each with its code and its place.
    """

    _name_in_files = "packet"

    def plot(self, *others: SolvedPacket | SolvedSwarm, basis: str | None = None) -> Figure:
        """Draws the motion, and the populations against time.

        Args:
            others: Swarms of the same model, to draw beside it.
            basis: That of the populations, `adiabatic` or `diabatic`; by default that of the start.

        Returns:
            A Plotly figure, which has `save` too.

        Raises:
            ValueError: If the models differ, or there are two packets.
        """
        return figure_of_packet_and_swarms([self, *others], basis)

    def summary(self) -> Summary:
        """Returns the outcome at the end, ready for JSON; docs/packets.md explains each key."""
        return with_mass_note(super().summary(), self.scenario)

    def _repr_html_(self) -> str:
        title = f"{self.scenario.definition.title}: the exact packet at t = {self.scenario.t_end:g}"
        return summary_html(title, self.summary(), *_SHOWN_IN_A_NOTEBOOK)


def wave_packet(
    scenario: Scenario,
    *,
    samples: int = 60,
    progress: Callable[[float], object] | None = None,
    max_work: float = MAX_WORK,
) -> Packet:
    """Solves the time-dependent Schrödinger equation for the scenario's potential, in one or two coordinates.

    Args:
        scenario: The packet starts as a Gaussian at `x0`, with `p0` and `widths`, in the electronic
            state that it names. The method is ignored.
        samples: How many even times to record after the start.
        progress: Called every few milliseconds with the share that is done. It may raise to give up.
        max_work: The limit on grid points times states times steps.

    Returns:
        A Packet, with `populations(basis)` of shape (samples + 1, states).

    Raises:
        ValueError: If the packet does not fit the limits. The message says what would.
    """
    if not isinstance(scenario, Scenario):
        raise TypeError(f"wave_packet takes a Scenario, not {type(scenario).__name__}")
    run = PacketRun(scenario, samples, max_work)
    return Packet._of(finish(run, progress))
