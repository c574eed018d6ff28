"""The exact packet on its surfaces with the swarms' members as dots, in frames that the browser plays."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array
from mdapp.quantum.packets.result import SolvedPacket
from mdapp.scenario import Scenario
from mdapp.swarms.result import SolvedSwarm
from mdapp.views import densities, table_points
from mdapp.views.axes import Axis, axis
from mdapp.views.contours import contours
from mdapp.views.inks import SURFACE_INKS, method_ink
from mdapp.views.labels import energy_title, label_of, state_name
from mdapp.views.motion import Cloud, Dots, Film, Wave
from mdapp.views.panels import Panel, panel
from mdapp.views.style import THIN_WIDTH
from mdapp.views.traces import Trace, legend_entry, line, marks
from mdapp.views.wrapping import wrapped_members

# At most so many members of each swarm are drawn, and so many points along an axis.
_DOTS_ON_CURVES = 48
_DOTS_ON_PLANE = 64
_POINTS_ON_CURVES = 500
_POINTS_ON_PLANE = 80
_CONTOUR_POINTS = 60
_CONTOUR_LEVELS = 6
# These are shares of the curves' range.
_WAVE_HEIGHT = 0.45
_ROW_SPACING = 0.03  # The dots of two swarms lie so far apart.
_MARGIN = 0.05

_VISIBLE_DENSITY = 0.1  # This is a share of the peak.
_LEAST_CHANGE = 0.02  # Populations that change less have no telling moment.
_NOTICEABLY_GONE = 0.05


@dataclass
class _Drawing:
    """The vertical axis, what stands still and what moves."""

    y: Axis
    traces: list[Trace]
    dots: list[Dots]
    waves: list[Wave] = field(default_factory=list)
    clouds: list[Cloud] = field(default_factory=list)


def telling_share(packet: SolvedPacket | None, swarms: Sequence[SolvedSwarm]) -> float:
    """Returns how far into the run to pause: a little after most of the populations' first large change."""
    populations = (packet or swarms[0]).populations("adiabatic")
    change = np.abs(populations - populations[0]).sum(axis=1)
    last = len(change) - 1
    if change.max() < _LEAST_CHANGE:
        return (last // 2) / last
    mostly_changed = int(np.argmax(change >= 0.7 * change.max()))
    return min(mostly_changed + last // 8, last) / last


def title_of(packet: SolvedPacket | None) -> str:
    """Returns the title of a panel of swarms, with or without a packet."""
    return "Packet and swarms" if packet else "Swarms"


def summary_of(packet: SolvedPacket | None, swarms: Sequence[SolvedSwarm]) -> str:
    """Says what moves in such a panel."""
    parts = []
    if packet:
        parts.append("the exact packet")
    if swarms:
        methods = ", ".join(label_of(swarm.scenario.method) for swarm in swarms)
        parts.append(f"trajectories of {methods}")
    return f"The motion of {', and of '.join(parts)}."


def packet_panel(
    scenario: Scenario, packet: SolvedPacket | None, swarms: Sequence[SolvedSwarm], only_still: bool
) -> Panel:
    """Returns the panel with the film. With `only_still`, that has just the frame at the telling moment."""
    frame_count = len((packet or swarms[0]).t)
    still = round(telling_share(packet, swarms) * (frame_count - 1))
    frames = slice(still, still + 1) if only_still else slice(None)
    x = densities.visited_axis(scenario, packet, swarms, 0)
    is_line = scenario.definition.dimensions == 1
    draw = _on_curves if is_line else _on_plane
    drawing = draw(scenario, packet, swarms, x=x, frames=frames)

    legend = [legend_entry(wave["ink"], wave["name"], fill="toself", width=0) for wave in drawing.waves]
    legend += [legend_entry(cloud["ink"], cloud["name"], fill="toself", width=0) for cloud in drawing.clouds]
    legend += [legend_entry(dots["ink"], dots["name"], mode="markers") for dots in drawing.dots]
    plot = panel(
        "packet",
        title_of(packet),
        summary=summary_of(packet, swarms),
        x=x,
        y=drawing.y,
        traces=drawing.traces + legend,
        about="packet" if is_line else "cloud",
        remark=_how_much_has_gone(packet, x) if packet and is_line else "",
    )
    plot["film"] = Film(
        frames=1 if only_still else frame_count,
        still=0 if only_still else still,
        waves=drawing.waves,
        clouds=drawing.clouds,
        dots=drawing.dots,
    )
    return plot


def _how_much_has_gone(packet: SolvedPacket, x: Axis) -> str:
    """Says how much of a packet in one coordinate ends outside the axis. It is empty if that is little."""
    (points,), density = densities.as_shown(packet)
    low, high = x["range"]
    is_shown = (low <= points) & (points <= high)
    gone = 1 - density[-1][:, is_shown].sum() * (points[1] - points[0])
    return f"By the end {gone:.0%} has left the picture." if gone > _NOTICEABLY_GONE else ""


def _on_curves(
    scenario: Scenario, packet: SolvedPacket | None, swarms: Sequence[SolvedSwarm], *, x: Axis, frames: slice
) -> _Drawing:
    """Draws one coordinate: waves that stand on the energy curves, and dots at their electrons' energy."""
    positions = np.linspace(x["range"][0], x["range"][1], _POINTS_ON_CURVES)
    levels = _levels_along(scenario, positions)

    # The axis covers the bottom of each curve, and the energies that the packet and the swarms reach.
    covered = [np.nanmin(levels, axis=1), *(np.quantile(swarm.energies, [0.995]) for swarm in swarms)]
    if scenario.definition.scattering_range:
        covered.append(levels.ravel())
    if packet:
        (points,), density = densities.cropped(packet, [x], most=_POINTS_ON_CURVES)
        density = densities.scaled(density)
        bases = _levels_along(scenario, points)
        covered.append(bases[density.max(axis=0) > _VISIBLE_DENSITY])
    energies = np.concatenate(covered)
    low, high = np.nanmin(energies), np.nanmax(energies)
    span = high - low or abs(high) or 1.0

    waves = []
    room_above = _MARGIN
    if packet:
        room_above += _WAVE_HEIGHT
        for k, base in enumerate(bases):
            heights = density[frames, k] * _WAVE_HEIGHT * span
            name = _part_name(scenario, k)
            waves.append(Wave(ink=SURFACE_INKS[k], name=name, x=points, base=base, heights=heights))
    room_below = _MARGIN + len(swarms) * _ROW_SPACING
    curves = [
        line(positions, level, "muted", width=THIN_WIDTH, label=state_name(scenario, "adiabatic", k))
        for k, level in enumerate(levels)
    ]
    y = axis(energy_title(scenario), low - room_below * span, high + room_above * span)
    return _Drawing(
        y=y,
        traces=[
            *table_points.beyond_ends(scenario, x, y),
            *curves,
            *table_points.on_levels(scenario.definition, x),
        ],
        dots=_dots_in_rows(swarms, frames, span),
        waves=waves,
    )


def _levels_along(scenario: Scenario, positions: Array) -> Array:
    """Returns the levels of a model in one coordinate, with the shape (states, points)."""
    model = scenario.definition
    return model.levels(positions[:, None], scenario.parameters)[: model.states]


def _dots_in_rows(swarms: Sequence[SolvedSwarm], frames: slice, span: float) -> list[Dots]:
    """Returns the swarms' dots at their energies. `span` is the range of the curves.

    Swarms that keep to a surface would hide each other, as would those between the surfaces. So each is
    drawn a little lower than the last of its kind.
    """
    all_dots = []
    drawn_so_far = Counter[bool]()
    for swarm in swarms:
        is_on_surface = swarm.scenario.electrons.surface is not None
        row = drawn_so_far[is_on_surface]
        drawn_so_far[is_on_surface] += 1
        members = _typical_members(swarm, _DOTS_ON_CURVES)
        across = wrapped_members(swarm.scenario, swarm.x[frames, members])[..., 0]
        up = swarm.energies[frames, members] - row * _ROW_SPACING * span
        all_dots.append(_dots(swarm, across, up, hollow=None))
    return all_dots


def _on_plane(
    scenario: Scenario, packet: SolvedPacket | None, swarms: Sequence[SolvedSwarm], *, x: Axis, frames: slice
) -> _Drawing:
    """Draws two coordinates from above. With more, the dots are seen along them, over a cut at the start."""
    model = scenario.definition
    y = densities.visited_axis(scenario, packet, swarms, 1)
    traces = [_lowest_contours(scenario, x, y)]
    tip = model.intersection(scenario.parameters)
    if tip is not None:
        traces.append(marks(tip[:1], tip[1:2], "text", "intersection", "x", size=10))

    all_dots = []
    for swarm in swarms:
        members = _typical_members(swarm, _DOTS_ON_PLANE)
        places = wrapped_members(scenario, swarm.x[frames, members])
        is_excited = swarm.surfaces[frames, members] > 0
        all_dots.append(_dots(swarm, places[..., 0], places[..., 1], hollow=is_excited))
    clouds = _clouds(scenario, packet, [x, y], frames) if packet else []
    return _Drawing(y=y, traces=traces, dots=all_dots, clouds=clouds)


def _clouds(scenario: Scenario, packet: SolvedPacket, axes: list[Axis], frames: slice) -> list[Cloud]:
    """Returns the packet on each surface as a shading."""
    (x, y), density = densities.cropped(packet, axes, most=_POINTS_ON_PLANE)
    shades = np.sqrt(np.maximum(densities.scaled(density)[frames], 0))  # The root brings out the fringes.
    return [
        Cloud(
            ink=SURFACE_INKS[k],
            name=_part_name(scenario, k),
            x0=x[0],
            dx=x[1] - x[0],
            y0=y[0],
            dy=y[1] - y[0],
            z=shades[:, k].swapaxes(1, 2),
        )
        for k in range(scenario.definition.states)
    ]


def _lowest_contours(scenario: Scenario, x: Axis, y: Axis) -> Trace:
    """Returns level curves of the lowest surface, with any further coordinates as at the start."""
    across, up = (np.linspace(each["range"][0], each["range"][1], _CONTOUR_POINTS) for each in (x, y))
    plane = np.stack(np.broadcast_arrays(*np.meshgrid(across, up), *scenario.x0[2:]), axis=-1)
    lowest = scenario.definition.levels(plane, scenario.parameters)[0]
    heights = np.linspace(np.nanmin(lowest), np.nanquantile(lowest, 0.9), 1 + _CONTOUR_LEVELS)[1:]
    curves = contours(across, up, lowest, heights)
    return line(*curves, "faint", width=THIN_WIDTH, label="contours of the lowest surface", hoverinfo="skip")


def _part_name(scenario: Scenario, k: int) -> str:
    """Returns the name of the packet's part on the surface `k`."""
    return f"packet, {state_name(scenario, 'adiabatic', k)}"


def _typical_members(swarm: SolvedSwarm, count: int) -> list[int]:
    """Returns about `count` members, from each surface in the proportions of the start.

    The first ones would not do, since MASH also starts some that count for next to nothing.
    """
    first_surfaces = swarm.surfaces[0]
    if not swarm.scenario.solver.method.hops:
        return list(range(min(count, len(first_surfaces))))
    wanted = np.rint(count * swarm.populations("adiabatic")[0].clip(0, 1)).astype(int)
    members = []
    for surface, most in enumerate(wanted):
        members += np.flatnonzero(first_surfaces == surface)[:most].tolist()
    return members or [0]


def _dots(swarm: SolvedSwarm, x: Array, y: Array, hollow: NDArray[np.bool_] | None) -> Dots:
    """Returns dots with the name and the ink of a swarm's method."""
    method = swarm.scenario.method
    return Dots(ink=method_ink(method), name=label_of(method), x=x, y=y, hollow=hollow)
