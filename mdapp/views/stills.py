"""A packet and its swarms in one still picture, for where no film can play."""

from collections.abc import Sequence

import numpy as np

from mdapp.arrays import Array
from mdapp.quantum.packets.result import SolvedPacket
from mdapp.scenario import Scenario
from mdapp.swarms.result import SolvedSwarm
from mdapp.views.axes import axis
from mdapp.views.densities import as_shown, visited_axis
from mdapp.views.differences import Naming
from mdapp.views.film import summary_of, telling_share, title_of
from mdapp.views.inks import SURFACE_INKS
from mdapp.views.labels import state_name, time_title
from mdapp.views.panels import Panel, panel
from mdapp.views.traces import Trace, dash_of, line, marks, shading
from mdapp.views.wrapping import wrapped_members

_PATHS = 12  # So many members of each swarm are drawn against time.


def still_panel(
    scenario: Scenario, packet: SolvedPacket | None, swarms: Sequence[SolvedSwarm], namings: Sequence[Naming]
) -> Panel:
    """Returns one coordinate against time, or two at a telling moment. `namings` are the swarms'."""
    draw = _against_time if scenario.definition.dimensions == 1 else _at_one_moment
    return draw(scenario, packet, swarms, namings)


def _against_time(
    scenario: Scenario, packet: SolvedPacket | None, swarms: Sequence[SolvedSwarm], namings: Sequence[Naming]
) -> Panel:
    traces = []
    if packet:
        (points,), density = as_shown(packet)
        tops = 0.5 * density.max(axis=(1, 2), keepdims=True)
        shades = density / np.maximum(tops, 1e-300)
        traces += _shadings(scenario, packet.t, points, shades.swapaxes(0, 1))
    for k, (label, ink) in enumerate(namings):
        traces.append(line(*_paths(swarms[k]), ink, label, width=0.7, dash=dash_of(k)))
    return panel(
        "packet",
        title_of(packet),
        summary=summary_of(packet, swarms),
        x=axis(time_title(scenario), 0, scenario.t_end),
        y=visited_axis(scenario, packet, swarms, 0),
        traces=traces,
    )


def _at_one_moment(
    scenario: Scenario, packet: SolvedPacket | None, swarms: Sequence[SolvedSwarm], namings: Sequence[Naming]
) -> Panel:
    model = scenario.definition
    share = telling_share(packet, swarms)
    traces = []
    if packet:
        (across, up), densities = as_shown(packet)
        density = densities[round(share * (len(packet.t) - 1))]
        shades = density / max(0.7 * density.max(), 1e-300)
        traces += _shadings(scenario, across, up, shades)
    for swarm, (label, ink) in zip(swarms, namings, strict=True):
        places = wrapped_members(scenario, swarm.x[round(share * (len(swarm.t) - 1))])
        traces.append(marks(places[:, 0], places[:, 1], ink, label, symbol="", size=5))
    return panel(
        "packet",
        f"{title_of(packet)} at t = {share * scenario.t_end:.3g} {model.units.time}",
        summary=summary_of(packet, swarms),
        x=visited_axis(scenario, packet, swarms, 0),
        y=visited_axis(scenario, packet, swarms, 1),
        traces=traces,
    )


def _shadings(scenario: Scenario, x: Array, y: Array, shades: Array) -> list[Trace]:
    """Returns a shading for each surface. `shades` has the shape (states, along x, along y); 1 is full."""
    traces = []
    for k, (shade, ink) in enumerate(zip(shades, SURFACE_INKS, strict=False)):
        name = state_name(scenario, "adiabatic", k)
        traces.append(shading(x, y, shade.T, name, top=1.0) | {"ink": ink})
    return traces


def _paths(swarm: SolvedSwarm) -> tuple[Array, Array]:
    """Returns the times and the positions of the first members, as one line with a gap after each."""
    unwrapped = swarm.x[:, :_PATHS]
    paths = wrapped_members(swarm.scenario, unwrapped)[..., 0].T
    shifts = np.round(unwrapped[..., 0].T - paths, 6)
    comes_round = np.diff(shifts, prepend=shifts[:, :1]) != 0
    paths = np.where(comes_round, np.nan, paths)
    with_gaps = np.pad(paths, [(0, 0), (0, 1)], constant_values=np.nan)
    times = np.tile(np.append(swarm.t, np.nan), len(paths))
    return times, with_gaps.ravel()
