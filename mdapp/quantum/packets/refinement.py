"""How far two flights of a packet differ, and the plan for a finer one."""

from __future__ import annotations

import math

import numpy as np

from mdapp.arrays import Array
from mdapp.quantum.packets.flight import Flight
from mdapp.quantum.packets.mesh import Axis, Mesh
from mdapp.quantum.packets.plan import Plan
from mdapp.quantum.packets.readout import stacked

SCREEN_CELLS = {1: 400, 2: 64}  # along each axis of the recorded density, by the number of coordinates
_FINER_MESH = 1.1  # Each flight's mesh holds this much higher wave numbers.
_MAX_GAIN = 5  # An error is taken to be no smaller than the difference between two flights over this.


def next_plan(flight: Flight, error: float, refinements: int) -> Plan:
    """Returns the plan for a finer flight, on a mesh that is cut to where this one went.

    `error` is this flight's, and infinite for the first. `refinements` counts the flights before this one.
    """
    box = _next_box(flight, error)
    wave_numbers = _next_wave_numbers(flight, refinements)
    return Plan(
        mesh=Mesh.holding(box, wave_numbers, flight.equation.periods),
        least_steps=math.ceil(_shortening(flight, error) * flight.steps),
        headroom=2 * flight.plan.headroom,
        screen=_screen(flight),
        rough_at=flight.rough_at,
        busy_share=flight.busy_share,
        resolving_wave_numbers=flight.resolving_wave_numbers,
        smoothing=flight.smoothing,
    )


def _next_box(flight: Flight, error: float) -> Array:
    """Returns where the wave went. An absorber is moved outwards, which shows whether it reflects."""
    visited = flight.extent.visited
    box = visited.copy()
    share = 0.1 if error == math.inf else 0.6
    for side in flight.absorbers:
        outwards = 2 * side - 1
        box[0, side] += outwards * share * np.ptp(visited[0])
    return box


def _next_wave_numbers(flight: Flight, refinements: int) -> Array:
    """Returns the highest wave number along each axis that the next mesh must hold."""
    wave_numbers = np.maximum(flight.extent.wave_numbers, flight.resolving_wave_numbers)
    power = refinements + 1 if flight.equation.dimensions == 1 else refinements
    wave_numbers *= _FINER_MESH**power
    if flight.rough_at is not None:  # Only a mesh that is finer than the last shows what a jump does.
        wave_numbers = np.maximum(wave_numbers, 1.15 * np.pi / flight.mesh.spacings)
    return np.asarray(wave_numbers)


def _shortening(flight: Flight, error: float) -> float:
    """Returns this flight's step over the next one's."""
    if flight.rough_at is not None:
        factor = 1.8
    elif error < math.inf:
        # The error falls as the square of the step, so this reaches the aim with a margin.
        factor = float(np.clip(1.2 * math.sqrt(error / flight.quality.aim), 1.5, 3))
    else:
        factor = flight.quality.shorter
    if flight.absorbers:
        return min(factor, 2)
    return factor


def _screen(flight: Flight) -> Mesh:
    """Returns the cells in which to record the density: over what is worth showing, within the mesh."""
    cells = SCREEN_CELLS[flight.equation.dimensions]
    axes = []
    for axis, (first, last) in zip(flight.mesh.axes, flight.extent.shown.tolist(), strict=True):
        low = max(first - axis.spacing, axis.low)
        high = min(last + axis.spacing, axis.high)
        axes.append(Axis(low, high - low, cells))
    return Mesh(tuple(axes))


def estimated_error(coarse: Flight, fine: Flight) -> float:
    """Returns the error of the finer flight's populations, or that of its position in units of ten widths."""
    if fine.rough_at is None:
        gain = min((fine.steps / coarse.steps) ** 2 - 1, _MAX_GAIN)  # The error falls as the step's square.
        widths = 10
        if fine.smoothing:  # A weight too small for any population flies far, and sets the spread.
            widths = 100
    else:
        # Where the potential is not smooth the error follows no such law, and the position counts less.
        gain = 1
        widths = 50

    before = stacked(coarse.frames, with_density=False)
    after = stacked(fine.frames, with_density=False)
    changes = [
        np.abs(after.adiabatic - before.adiabatic),
        np.abs(after.diabatic - before.diabatic),
        np.abs(after.transmitted - before.transmitted),
    ]
    if not fine.left_downhill:
        length = widths * after.deviation.max(axis=0)
        changes.append(np.abs(after.centroid - before.centroid) / length)
        # On a ring the deviation jumps with the cut, when the centroid passes through the centre.
        is_open = np.equal(fine.equation.periods, 0)
        changes.append((np.abs(after.deviation - before.deviation) / length)[:, is_open])
    return max(float(change.max(initial=0)) for change in changes) / gain
