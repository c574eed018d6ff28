"""Paths that keep to a line of symmetry, and so miss what a packet around them would meet."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array
from mdapp.models.potential import Potential
from mdapp.runs.recording import Recording

_MOST_POINTS = 32  # The coupling is looked at in so many points of the path.
_ROUND_OFF = 1e-13  # A coupling counts as zero below this share of the matrix's largest entry.
_BESIDE = 1e-3  # Points beside the path lie this share of its extent away.
_START_BESIDE = 0.1  # A start that is offered lies this share away.
_FELT_BESIDE = 1e3  # There the coupling must be so many times what counts as zero.


class LineOfSymmetry(NamedTuple):
    """The line that a path keeps to."""

    finding: str  # This is a sentence without its full stop.
    start_beside: tuple[float, ...]  # A path from here leaves the line.


def line_of_symmetry(run: Recording) -> LineOfSymmetry | None:
    """Returns the line that the path keeps to, if it misses something there."""
    off_centre = run.scenario.definition.off_centre
    direction = _direction_of_missed_coupling(run)
    if direction is not None:
        finding = "This path keeps to a line of symmetry, where it never feels the coupling"
        nearby = run.x[0] + _START_BESIDE * _extent(run.x) * direction
        return LineOfSymmetry(finding, off_centre or tuple(nearby.tolist()))
    if off_centre and not _moves_towards(run, off_centre):
        return LineOfSymmetry("This path keeps to a line of symmetry, unlike a packet", off_centre)
    return None


def symmetry_remark(run: Recording) -> str:
    """Returns a sentence for a path that keeps to a line of symmetry, and an empty one for any other."""
    line = line_of_symmetry(run)
    if not line:
        return ""
    if not run.scenario.definition.off_centre:
        return f"{line.finding}; try a start beside it, or a swarm."
    start = [float(f"{x:.3g}") for x in line.start_beside]
    return f"{line.finding}; try x0 = {start}, or a swarm."


def _extent(path: Array) -> float:
    """Returns how far a path, of shape (points, d), reaches. One that stands still counts as 1."""
    return float(np.ptp(path, axis=0).max()) or 1.0


def _moves_towards(run: Recording, off_centre: tuple[float, ...]) -> bool:
    """Whether the path moves along every coordinate in which this point differs from the usual start."""
    differs = np.not_equal(off_centre, run.scenario.definition.x0)
    extents = np.ptp(run.x, axis=0)
    return bool(extents[differs].all())


def _direction_of_missed_coupling(run: Recording) -> Array | None:
    """Returns the direction in which the first state meets a coupling that it never feels on the path."""
    scenario = run.scenario
    model = scenario.definition
    if not isinstance(model, Potential) or model.dimensions == 1:
        return None
    if not scenario.regime.is_about_populations:  # A run that should stay in the ground state loses nothing.
        return None

    stride = max(1, len(run.t) // _MOST_POINTS)
    path = run.x[::stride]
    first_state = run.psi[0, 0]
    matrices = model.values(path, scenario.parameters)
    zero = _ROUND_OFF * np.abs(matrices).max()
    if not _couplings(matrices, first_state).max() <= zero:
        return None

    distance = _BESIDE * _extent(path)
    for direction in np.eye(model.dimensions):
        beside = model.values(path + distance * direction, scenario.parameters)
        if _couplings(beside, first_state).max() > _FELT_BESIDE * zero:
            return direction
    return None


def _couplings(matrices: NDArray[Any], state: NDArray[np.complex128]) -> Array:
    """Returns how strongly each matrix, of shape (points, n, n), couples the state to any other."""
    images = matrices @ state
    along_state = np.outer(images @ state.conj(), state)
    return np.linalg.norm(images - along_state, axis=-1)
