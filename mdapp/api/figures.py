"""Makes the figure that a `plot` returns."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from mdapp.exports.record import record_of_scenarios
from mdapp.quantum.packets.result import SolvedPacket
from mdapp.scenario import Scenario
from mdapp.swarms.result import SolvedSwarm
from mdapp.views import plots
from mdapp.views.panels import Panel

if TYPE_CHECKING:
    from mdapp.exports.figure import Figure


def figure_of(panels: Sequence[Panel], scenarios: Sequence[Scenario], **details: object) -> Figure:
    """Returns the figure of these scenarios' panels. The details go into the record of its files."""
    from mdapp.exports.figure import Figure  # Importing mdapp should not load Plotly.

    return Figure._of(panels, partial(record_of_scenarios, scenarios, **details))


def figure_of_packet_and_swarms(items: Sequence[SolvedPacket | SolvedSwarm], basis: str | None) -> Figure:
    """Returns the figure of at most one packet and any swarms. Its record says which is which."""
    panels = plots.of_packet_and_swarms(items, basis)
    kinds = [f"swarm of {item.members}" if isinstance(item, SolvedSwarm) else "packet" for item in items]
    return figure_of(panels, [item.scenario for item in items], solved_as=kinds)
