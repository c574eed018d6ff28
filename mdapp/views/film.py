"""The exact packet on its surfaces with the swarms' members as dots, in frames that the browser plays."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

import contourpy
import numpy as np

from mdapp.arrays import Array
from mdapp.quantum.packets import SolvedPacket
from mdapp.scenario import Scenario
from mdapp.swarms import SolvedSwarm
from mdapp.views.base import axis, line, marks, packed, panel, pretty, quantised, with_unit
from mdapp.views.shares import ink_for, label_of, state_name
from mdapp.web.contract import Axis, Cloud, Dots, Film, Panel, Trace, Wave

SURFACE_INKS = ("series0", "series7", "series4", "series9", "series10", "series3")  # none is a method's
_DOTS = (48, 64)  # of each swarm, in one and two coordinates
_POINTS = (500, 80)  # along an axis, at most
_LEFT_OUT = 1e-3  # of the packet over all times, beyond either end of an axis
_WAVE_HEIGHT = 0.45  # of the curves' range
_ROW_SPACING = 0.03  # of the same, between the dots of two swarms
_STEADYING = 3  # frames to either side that share a scale


def telling_share(packet: SolvedPacket | None, swarms: Sequence[SolvedSwarm]) -> float:
    """How far into the run to pause: a little after most of the first large change in the populations."""
    populations = (packet or swarms[0]).populations("adiabatic")
    change = np.abs(populations - populations[0]).sum(axis=1)
    last = len(change) - 1
    if change.max() < 0.02:
        return (last // 2) / last
    return min(int(np.argmax(change >= 0.7 * change.max())) + last // 8, last) / last


def packet_panel(
    scenario: Scenario, packet: SolvedPacket | None, swarms: Sequence[SolvedSwarm], only_still: bool
) -> Panel:
    model, count = scenario.definition, len((packet or swarms[0]).t)
    still = round(telling_share(packet, swarms) * (count - 1))
    shown = slice(still, still + 1) if only_still else slice(None)
    film = Film(
        frames=1 if only_still else count, still=0 if only_still else still, waves=[], clouds=[], dots=[]
    )
    axes = [
        axis(with_unit(pretty(name), model.units.length), *_extent(scenario, packet, swarms, k))
        for k, name in enumerate(model.coordinates[:2])
    ]
    if model.dimensions == 1:
        y, traces = _on_curves(scenario, packet, swarms, axes[0], film, shown)
    else:
        y, traces = axes[1], _on_plane(scenario, packet, swarms, axes, film, shown)
    for each in (*film["waves"], *film["clouds"]):
        traces.append(line([], [], each["ink"], each["name"], fill="toself", width=0))
    traces += [line([], [], each["ink"], each["name"], mode="markers") for each in film["dots"]]
    title = "Packet and swarms" if packet else "Swarms"
    names = ", ".join(each["name"] for each in film["dots"])
    parts = ["the exact packet"] * bool(packet) + [f"trajectories of {names}"] * bool(names)
    summary = f"The motion of {', and of '.join(parts)}."
    about = "packet" if model.dimensions == 1 else "cloud"
    return panel(
        "packet",
        title,
        summary,
        axes[0],
        y,
        traces,
        about,
        film=film,
        label="Packet",
        remark=_gone(packet, axes[0]),
    )


def _gone(packet: SolvedPacket | None, x: Axis) -> str:
    if not packet or len(packet.axes) > 1:
        return ""
    points = packet.axes[0]
    is_shown = (x["range"][0] <= points) & (points <= x["range"][1])
    gone = 1 - packet.density[-1][:, is_shown].sum() * (points[1] - points[0])
    return f"By the end {gone:.0%} has left the picture." if gone > 0.05 else ""


def _extent(
    scenario: Scenario, packet: SolvedPacket | None, swarms: Sequence[SolvedSwarm], k: int
) -> tuple[float, float]:
    """The part of a coordinate that is visited."""
    model = scenario.definition
    if packet:
        others = tuple(each for each in range(packet.density.ndim) if each != 2 + k)
        below = np.cumsum(packet.density.sum(axis=others))
        first, last = np.searchsorted(below, below[-1] * np.array([_LEFT_OUT, 1 - _LEFT_OUT]))
        low, high = packet.axes[k][[max(first - 1, 0), min(last + 1, len(below) - 1)]]
    else:
        visited = np.concatenate([model.wrapped(swarm.x)[..., k].ravel() for swarm in swarms])
        low, high = np.quantile(visited, [_LEFT_OUT, 1 - _LEFT_OUT])
    margin = 0.04 * (high - low) or 1.0
    half = model.periods[k] / 2 if model.periods and model.periods[k] else np.inf
    return (-half, half) if high - low > half else (low - margin, high + margin)


def _cropped(
    points: Array, density: Array, dimension: int, ends: list[float], most: int
) -> tuple[Array, Array]:
    """The points within an axis, averaged in groups where there are too many."""
    kept = np.flatnonzero((ends[0] <= points) & (points <= ends[1]))
    group = -(-len(kept) // most)
    kept = kept[: len(kept) // group * group]
    parts = [density.take(kept[k::group], axis=dimension) for k in range(group)]
    return points[kept].reshape(-1, group).mean(axis=1), sum(parts[1:], parts[0]) / group


def _scaled(density: Array) -> Array:
    """To a peak of at most 1 in each frame, since a packet that spreads would else fade from sight."""
    peaks = density.reshape(len(density), -1).max(axis=1)
    peaks = np.maximum(peaks, 0.01 * peaks.max() + 1e-300)  # what has left the plot is not made to look large
    padded = np.pad(peaks, _STEADYING, "edge")
    steady = np.lib.stride_tricks.sliding_window_view(padded, 2 * _STEADYING + 1).mean(axis=1)
    return np.asarray(density / np.maximum(peaks, steady).reshape(-1, *[1] * (density.ndim - 1)))


def _on_curves(
    scenario: Scenario,
    packet: SolvedPacket | None,
    swarms: Sequence[SolvedSwarm],
    x: Axis,
    film: Film,
    shown: slice,
) -> tuple[Axis, list[Trace]]:
    model, count = scenario.definition, scenario.definition.states
    positions = np.linspace(x["range"][0], x["range"][1], _POINTS[0])
    levels = model.levels(positions[:, None], scenario.parameters)[:count]
    reached = [np.nanmin(levels, axis=1), *(np.quantile(swarm.energies, [0.995]) for swarm in swarms)]
    if packet:
        points, density = _cropped(packet.axes[0], packet.density, 2, x["range"], _POINTS[0])
        bases, density = model.levels(points[:, None], scenario.parameters)[:count], _scaled(density)
        reached.append(bases[density.max(axis=0) > 0.1])
    energies = np.concatenate([*reached, *(levels if model.scattering_range else [])])
    low, high = np.nanmin(energies), np.nanmax(energies)
    span = high - low or abs(high) or 1.0
    if packet:
        for k in range(count):
            heights = quantised(density[shown, k] * _WAVE_HEIGHT * span, "u1")
            name = f"packet, {state_name(scenario, 'adiabatic', k)}"
            film["waves"].append(
                Wave(ink=SURFACE_INKS[k], name=name, x=packed(points), base=packed(bases[k]), heights=heights)
            )
    rows = Counter[bool]()  # the dots of methods that keep to a surface would hide each other
    for swarm in swarms:
        row = rows[is_on_surface := swarm.scenario.electrons.surface is not None]
        rows[is_on_surface] += 1
        drawn = _typical(swarm, _DOTS[0])
        across = model.wrapped(swarm.x[shown, drawn])[..., 0]
        up = swarm.energies[shown, drawn] - row * _ROW_SPACING * span
        film["dots"].append(_dots(swarm, across, up, None))
    bottom, top = (
        low - (0.05 + len(swarms) * _ROW_SPACING) * span,
        high + (0.05 + _WAVE_HEIGHT * bool(packet)) * span,
    )
    curves = [
        line(positions, level, "muted", width=1, label=state_name(scenario, "adiabatic", k))
        for k, level in enumerate(levels)
    ]
    return axis(with_unit("energy", model.units.energy), bottom, top), curves


def _on_plane(
    scenario: Scenario,
    packet: SolvedPacket | None,
    swarms: Sequence[SolvedSwarm],
    axes: list[Axis],
    film: Film,
    shown: slice,
) -> list[Trace]:
    """With more coordinates, the dots are seen along them, over a cut through the start."""
    model = scenario.definition
    if packet:
        x, density = _cropped(packet.axes[0], packet.density, 2, axes[0]["range"], _POINTS[1])
        y, density = _cropped(packet.axes[1], density, 3, axes[1]["range"], _POINTS[1])
        shades = np.rint(
            255 * np.sqrt(np.maximum(_scaled(density)[shown], 0))
        )  # the root brings out the fringes
        grid = {"x0": x[0], "dx": x[1] - x[0], "y0": y[0], "dy": y[1] - y[0]}
        for k in range(model.states):
            z = packed(shades[:, k].swapaxes(1, 2).reshape(-1, len(x)), "u1")
            name = f"packet, {state_name(scenario, 'adiabatic', k)}"
            film["clouds"].append(Cloud(ink=SURFACE_INKS[k], name=name, z=z, **grid))  # type: ignore[typeddict-item]
    for swarm in swarms:
        drawn = _typical(swarm, _DOTS[1])
        places = model.wrapped(swarm.x[shown, drawn])
        film["dots"].append(_dots(swarm, places[..., 0], places[..., 1], swarm.surfaces[shown, drawn] > 0))
    traces = [_contours(scenario, axes)]
    if (tip := model.intersection(scenario.parameters)) is not None:
        traces.append(marks(tip[:1], tip[1:2], "text", "intersection", "x", 10))
    return traces


def _contours(scenario: Scenario, axes: list[Axis]) -> Trace:
    x, y = (np.linspace(each["range"][0], each["range"][1], 60) for each in axes)
    plane = np.stack(np.broadcast_arrays(*np.meshgrid(x, y), *scenario.x0[2:]), axis=-1)
    lowest = scenario.definition.levels(plane, scenario.parameters)[0]
    tracer = contourpy.contour_generator(x, y, lowest, line_type="ChunkCombinedNan")
    heights = np.linspace(np.nanmin(lowest), np.nanquantile(lowest, 0.9), 7)[1:]
    found: list[Any] = [tracer.lines(float(each))[0][0] for each in heights]
    points = np.vstack(
        [np.empty((0, 2)), *(np.vstack([each, [np.nan] * 2]) for each in found if each is not None)]
    )
    return line(
        points[:, 0], points[:, 1], "faint", width=1, label="contours of the lowest surface", hoverinfo="skip"
    )


def _typical(swarm: SolvedSwarm, count: int) -> list[int]:
    """Members in the proportions of the start. MASH also starts some that count for next to nothing."""
    first = swarm.surfaces[0]
    if not swarm.scenario.solver.method.hops:
        return list(range(min(count, len(first))))
    wanted = np.rint(count * swarm.populations("adiabatic")[0].clip(0, 1)).astype(int)
    return [member for k, most in enumerate(wanted) for member in np.flatnonzero(first == k)[:most]] or [0]


def _dots(swarm: SolvedSwarm, x: Array, y: Array, hollow: Any) -> Dots:
    method = swarm.scenario.method
    return Dots(
        ink=ink_for(method),
        name=label_of(method),
        x=quantised(x),
        y=quantised(y),
        hollow=None if hollow is None else packed(hollow, "u1"),
    )
