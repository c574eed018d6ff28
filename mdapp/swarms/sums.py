"""What is kept of a chunk of members: the sums over them. errors.py makes the means from those."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from mdapp.arrays import Array
from mdapp.dynamics.physics import layout
from mdapp.runs.populations import populations_of
from mdapp.runs.table_ends.gauge import Gauge
from mdapp.scenario import Scenario
from mdapp.swarms.companions import Weights
from mdapp.swarms.integration import DRIFT_ROWS, ENERGY_ROW, Records
from mdapp.swarms.pieces import InPieces
from mdapp.swarms.table_ends import Outside, count_outside

_DRAWN_MEMBERS = 128
# Each record's matrix is diagonalised, and a piece of work does so for about this many entries.
_ENTRIES_PER_PIECE = 2**18
# With this no block is left with a single time, whose members NumPy might add in another order.
_FEWEST_TIMES_PER_PIECE = 3
_MOST_POPULATIONS = 4  # There are two bases, and in one coordinate two sides.


class Paths(NamedTuple):
    """The first members of a swarm, which are kept for drawing."""

    x: Array  # The shape is (times, members, coordinates).
    energies: Array  # This and the next have shape (times, members).
    surfaces: Array


class Sums(NamedTuple):
    """The sums over those members of one chunk, or of several, that ran to the end."""

    members: int
    moments: dict[str, Array]  # Each population has its sum and that of its square: (2, times, states).
    drift: float  # of each member's largest drift in energy
    paths: Paths | None  # Only the first chunk has these.
    outside: Outside
    seconds: float = 0.0


def sums_of(
    scenario: Scenario, records: Records, weights: Weights, *, keep_paths: bool, gauge: Gauge | None = None
) -> InPieces[Sums]:
    """Adds up the records of a chunk, which has its members first and then their companions.

    With a gauge, it also counts the members that go beyond their table.
    """
    counts, weights = weights.without_lost(has_finished=np.isfinite(records[ENERGY_ROW][0]))
    blocks = _blocks_of_times(scenario, *records[ENERGY_ROW].shape)
    if not counts.all():
        records = {row: values[:, counts] for row, values in records.items()}

    moments: dict[str, list[Array]] = {}
    likeliest_surfaces = []
    adiabatic = []
    for times in blocks:
        if times.start:
            yield
        block = {row: values[times] for row, values in records.items()}
        populations = _populations(scenario, block, weights)
        for name, values in populations.items():
            of_block = np.array([values.sum(axis=2).T, (values * values).sum(axis=2).T])
            moments.setdefault(name, []).append(of_block)
        if gauge:
            adiabatic.append(populations["adiabatic"])
        if keep_paths:
            likeliest_surfaces.append(np.abs(populations["adiabatic"][..., :_DRAWN_MEMBERS]).argmax(axis=0))

    records = {row: values[:, : weights.members] for row, values in records.items()}
    largest_drifts = np.abs([records[row] for row in DRIFT_ROWS]).max(axis=(0, 1))
    outside = Outside()
    if gauge and weights.members:
        yield
        outside = count_outside(scenario, gauge, records, np.concatenate(adiabatic, axis=1))
    return Sums(
        members=weights.members,
        moments={name: np.concatenate(of_blocks, axis=1) for name, of_blocks in moments.items()},
        drift=float(largest_drifts.sum()),
        paths=_paths(scenario, records, np.concatenate(likeliest_surfaces)) if keep_paths else None,
        outside=outside,
    )


def _blocks_of_times(scenario: Scenario, times: int, members: int) -> list[slice]:
    """Divides the times evenly into blocks, each of which is one piece of work."""
    entries_per_time = members * scenario.definition.states**2
    most_times = max(_FEWEST_TIMES_PER_PIECE, _ENTRIES_PER_PIECE // entries_per_time)
    count = math.ceil(times / most_times)
    return [slice(times * k // count, times * (k + 1) // count) for k in range(count)]


def _populations(scenario: Scenario, records: Records, weights: Weights) -> dict[str, Array]:
    """Returns the populations in each basis and on each side, of shape (states, times, members)."""
    of_all = populations_of(scenario, records, weights.values)
    populations = {basis: values[..., : weights.members] for basis, values in of_all.items()}
    populations["diabatic"][..., weights.hosts] += of_all["diabatic"][..., weights.members :]
    if scenario.definition.has_two_sides:
        x = np.ascontiguousarray(records[layout.PHASE][:, : weights.members])
        populations["transmitted"] = populations["adiabatic"] * (x > 0)
        populations["reflected"] = populations["adiabatic"] * (x <= 0)
    return populations


def _paths(scenario: Scenario, records: Records, likeliest_surfaces: Array) -> Paths:
    coordinates = range(scenario.definition.dimensions)
    return Paths(
        x=np.stack([records[layout.PHASE + k][:, :_DRAWN_MEMBERS] for k in coordinates], axis=-1),
        energies=records[ENERGY_ROW][:, :_DRAWN_MEMBERS] * scenario.scales.energy,
        surfaces=likeliest_surfaces.astype(float),
    )


def added(earlier: Sums, later: Sums) -> Sums:
    """Returns the sums over the members of both. The rounding depends on the order of the additions."""
    return Sums(
        members=earlier.members + later.members,
        moments={name: moments + later.moments[name] for name, moments in earlier.moments.items()},
        drift=earlier.drift + later.drift,
        paths=earlier.paths,
        outside=earlier.outside.joined(later.outside),
        seconds=earlier.seconds + later.seconds,
    )


def most_bytes(scenario: Scenario, samples: int) -> int:
    """Returns how much memory the moments of one chunk take at most."""
    numbers = _MOST_POPULATIONS * 2 * (samples + 1) * scenario.definition.states
    return numbers * np.dtype(float).itemsize
