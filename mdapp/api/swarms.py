"""Swarms of trajectories: `swarm` and the `Swarm` that it returns."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from mdapp.api.figures import figure_of_packet_and_swarms
from mdapp.api.public import Public, with_mass_note
from mdapp.computation import Progress, Summary
from mdapp.inputs.display import summary_html
from mdapp.inputs.specs import Number
from mdapp.quantum.packets.result import SolvedPacket
from mdapp.runs.cores import usable_cores
from mdapp.scenario import Scenario
from mdapp.swarms.parallel import finish_on_cluster, finish_on_threads
from mdapp.swarms.refinement import refined
from mdapp.swarms.result import SolvedSwarm
from mdapp.swarms.run import SwarmRun

if TYPE_CHECKING:
    from mdapp.exports.figure import Figure

_THREADS = Number("threads", "Threads", "How many cores to use", limits=(1, 4096), integer=True)
_SHOWN_IN_A_NOTEBOOK = ("message", "members", "populations", "transmitted", "reflected", "stderr")


class Swarm(Public, SolvedSwarm):
    """What `swarm` returns: means over the members at even times, in the scenario's units.

    Attributes:
        members: How many ran to the end. The means are over these.
        step: The step that they took.
        steps: How many steps they took together.
        x: The positions of the first 128 members, of shape (times, members, coordinates).
        energies: Their electronic energies, of shape (times, members).
        surfaces: Their active or likeliest surfaces, of the same shape.
        seconds: How long the solver worked, on all cores together.
        check: With `step="auto"`, what half the step changed, as in `summary()["check"]`.
        cautions: Internal: the warnings, each with its code and its place.
        means: Internal: see `populations` and `summary`.
        errors: Internal: see `stderr`.
    """

    _name_in_files = "swarm"

    def plot(self, *others: SolvedPacket | SolvedSwarm, basis: str | None = None) -> Figure:
        """Draws the motion, and the populations against time.

        Args:
            others: Swarms of the same model, or its exact packet, to draw beside it.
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
        scenario = self.scenario
        method = scenario.solver.method.label
        title = f"{scenario.definition.title}: a swarm by {method} at t = {scenario.t_end:g}"
        return summary_html(title, self.summary(), *_SHOWN_IN_A_NOTEBOOK)


def swarm(
    scenario: Scenario,
    members: int = 2000,
    *,
    samples: int = 60,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], object] | None = None,
) -> Swarm:
    """Runs the scenario's method from many starts, drawn from the Wigner distribution of its wave packet.

    Args:
        scenario: The model, the packet and the method. Its `seed` decides all that is drawn. With
            `step="auto"` the swarm is solved with ever finer steps, until half the step changes nothing.
        members: How many trajectories, from 2 to a million.
        samples: How many even times to record after the start.
        threads: How many cores to use; by default all. The numbers do not depend on it.
        scheduler: The address of a Dask scheduler to run on, such as `tcp://host:8786`.
        progress: Called with the share that is done. It may raise to give up.

    Returns:
        A Swarm, with `populations(basis)` and `stderr(basis)` of shape (samples + 1, states).

    Raises:
        ValueError: If the model has no matrix, the mass is not uniform, or the swarm is too large.
    """
    if not isinstance(scenario, Scenario):
        raise TypeError(f"swarm takes a Scenario, not {type(scenario).__name__}")

    def finish(run: SwarmRun, report: Progress | None) -> SolvedSwarm:
        if scheduler:
            return finish_on_cluster(run, scheduler, report)
        return finish_on_threads(run, _THREADS.parse(threads or usable_cores()), report)

    run = SwarmRun(scenario, members, samples)
    if scenario.refines_step:
        return Swarm._of(refined(run, finish, progress))
    return Swarm._of(finish(run, progress))
