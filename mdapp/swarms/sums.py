"""What is kept of a chunk of members: the sums over them. The means follow from those."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mdapp.arrays import Array
from mdapp.dynamics.physics import layout
from mdapp.runs.populations import populations_of
from mdapp.scenario import Scenario
from mdapp.swarms.integration import DRIFT_ROWS, ENERGY_ROW, Records

_DRAWN_MEMBERS = 128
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
    seconds: float = 0.0


def sums_of(scenario: Scenario, records: Records, weights: Array, *, keep_paths: bool) -> Sums:
    """Adds up the records of a chunk, given its members' weights as in a Draw."""
    has_finished = np.isfinite(records[ENERGY_ROW][0])
    if not has_finished.all():
        records = {row: values[:, has_finished] for row, values in records.items()}

    # These have shape (states, times, members), and x has the coordinates in place of the states.
    populations = populations_of(scenario, records, weights[:, has_finished])
    x = np.array([records[layout.PHASE + k] for k in range(scenario.definition.dimensions)])
    if scenario.definition.dimensions == 1:
        populations["transmitted"] = populations["adiabatic"] * (x > 0)
        populations["reflected"] = populations["adiabatic"] * (x <= 0)
    moments = {
        name: np.array([values.sum(axis=2).T, (values * values).sum(axis=2).T])
        for name, values in populations.items()
    }
    largest_drifts = np.abs([records[row] for row in DRIFT_ROWS]).max(axis=(0, 1))

    paths = None
    if keep_paths:
        likeliest_surfaces = np.abs(populations["adiabatic"][..., :_DRAWN_MEMBERS]).argmax(axis=0)
        paths = Paths(
            x=np.moveaxis(x[..., :_DRAWN_MEMBERS], 0, -1).copy(),
            energies=records[ENERGY_ROW][:, :_DRAWN_MEMBERS] * scenario.scales.energy,
            surfaces=likeliest_surfaces.astype(float),
        )
    return Sums(int(has_finished.sum()), moments, float(largest_drifts.sum()), paths)


def added(earlier: Sums, later: Sums) -> Sums:
    """Returns the sums over the members of both. The rounding depends on the order of the additions."""
    return Sums(
        members=earlier.members + later.members,
        moments={name: moments + later.moments[name] for name, moments in earlier.moments.items()},
        drift=earlier.drift + later.drift,
        paths=earlier.paths,
        seconds=earlier.seconds + later.seconds,
    )


def most_bytes(scenario: Scenario, samples: int) -> int:
    """Returns how much memory the moments of one chunk take at most."""
    numbers = _MOST_POPULATIONS * 2 * (samples + 1) * scenario.definition.states
    return numbers * np.dtype(float).itemsize


def means_and_errors(sums: Sums) -> tuple[dict[str, Array], dict[str, Array]]:
    """Returns the mean of each population over at least two members, and its standard error."""
    means = {}
    errors = {}
    for name, moments in sums.moments.items():
        mean, mean_square = moments / sums.members
        variance = np.maximum(mean_square - mean**2, 0)
        means[name] = mean
        errors[name] = np.sqrt(variance / (sums.members - 1))
    return means, errors
