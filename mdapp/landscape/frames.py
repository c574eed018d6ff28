"""The order and the eigenvectors of levels that rounding makes equal. They come from where the levels differ.

Arrays may have leading axes, for several points.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array
from mdapp.landscape.masks import Indices, Mask
from mdapp.levels import CLEAR_GAP, LEAST_SIZE
from mdapp.models.base import Model, Parameters

_DISTANCES = np.geomspace(1e-3, 1e3, 321)  # A place where equal levels differ is sought this far away.
_SAME_RANK = 0.5  # Two states whose mean ranks in another frame differ by less than this have the same.
_NO_WEIGHT = 1e-12  # A state with less than this in a level does not choose among the level's states.


class Frame(NamedTuple):
    """The adiabatic states at a point, from the lowest up.

    Attributes:
        levels: Their energies, shape (..., n).
        states: Their eigenvectors as columns, shape (..., n, n).
        ranks: How many states lie below each, shape (..., n). Those that never differ have the same rank.
    """

    levels: Array
    states: NDArray[Any]
    ranks: Indices

    def at(self, points: Indices | Mask) -> Frame:
        """Returns the frames at some of several points."""
        return Frame(self.levels[points], self.states[points], self.ranks[points])


def are_within(share: float, model: Model, levels: Array) -> Mask:
    """Returns whether each gap is at most this share of the levels' size, shape (..., n - 1)."""
    hartree = 1 / model.system.size("energy") if model.system else 1.0
    size = np.maximum(np.maximum(-levels[..., :1], levels[..., -1:]), LEAST_SIZE * hartree)
    return np.asarray(levels[..., 1:] - levels[..., :-1] <= share * size)


def sets_of(is_linked: Mask) -> Indices:
    """Returns for each level the first of its set, given whether each is linked to the next."""
    firsts = np.zeros((*is_linked.shape[:-1], is_linked.shape[-1] + 1), np.intp)
    firsts[..., 1:] = np.where(is_linked, 0, np.arange(1, firsts.shape[-1]))
    return np.maximum.accumulate(firsts, axis=-1)


def are_in_one_set(sets: Indices) -> Mask:
    """Returns for each pair of levels whether they are in the same set, shape (..., n, n)."""
    return np.asarray(sets[..., :, None] == sets[..., None, :])


def frame_at(model: Model, parameters: Parameters, x: Array) -> Frame:
    """Returns the frame at one point. Equal levels take theirs from the nearest place where they differ.

    Those that differ nowhere get the eigenvectors that are most like the diabatic states.
    """
    frame = _own_frame(model, parameters, x)
    if not _has_shared_ranks(frame):
        return frame
    for place in _places_with_more_levels(model, parameters, x):
        frame = _split_like(frame, _own_frame(model, parameters, place))
    diabatic = Frame(frame.levels, np.eye(model.states), ranks=np.zeros(model.states, np.intp))
    return _split_like(frame, diabatic)


def frames_near(model: Model, parameters: Parameters, x: Array, known: Frame) -> Frame:
    """Returns the frames at points of shape (points, d). Equal levels take theirs from the known frame."""
    frames = _own_frame(model, parameters, x)
    is_shared = _has_shared_ranks(frames)
    if not is_shared.any():
        return frames
    # Levels that are one there too stay one, however far their states have turned.
    is_alike = is_shared & (frames.ranks == known.ranks).all(axis=-1)
    frames.states[is_alike] = _nearest_states(frames.at(is_alike), known)
    is_unlike = is_shared & ~is_alike
    _, frames.states[is_unlike], frames.ranks[is_unlike] = _split_like(frames.at(is_unlike), known)
    return frames


def suited_to(psi: NDArray[Any], frame: Frame, model: Model, parameters: Parameters, x: Array) -> Frame:
    """Returns a real frame in which each level's first state holds its part of psi, or what V makes of psi.

    A run that hops between the states of this frame does not depend on how a level's states were chosen.
    """
    if not _has_shared_ranks(frame):
        return frame
    with np.errstate(all="ignore"):
        matrices = model.entries(_probes(x), parameters).reshape(-1, model.states, model.states)
        images = matrices @ psi / np.abs(matrices).max(axis=(1, 2))[:, None]
    images = images[np.isfinite(images).all(axis=1)]

    states = frame.states.copy()
    for rank in np.flatnonzero(np.bincount(frame.ranks) > 1):
        members = states[:, frame.ranks == rank]
        wanted = psi[None] @ members
        if np.sum(np.abs(wanted) ** 2) < _NO_WEIGHT:
            wanted = images @ members
        _, mixtures = np.linalg.eigh(-(wanted.conj().T @ wanted).real)
        states[:, frame.ranks == rank] = members @ mixtures
    return frame._replace(states=states)


def _own_frame(model: Model, parameters: Parameters, x: Array) -> Frame:
    """Returns what an eigen-solve gives. Levels that it cannot tell apart well have the same rank."""
    levels, states = model.eigenstates(x, parameters)
    return Frame(levels, states, sets_of(are_within(CLEAR_GAP, model, levels)))


def _has_shared_ranks(frame: Frame) -> Mask:
    return np.asarray((frame.ranks[..., 1:] == frame.ranks[..., :-1]).any(axis=-1))


def _probes(x: Array) -> Array:
    """Returns points on rays from x, shape (rays, distances, d). One ray is oblique, to avoid symmetries."""
    directions = np.eye(len(x))
    if len(x) > 1:
        oblique = np.sqrt(np.arange(2, len(x) + 2))
        directions = np.vstack([directions, oblique / np.linalg.norm(oblique)])
    return np.asarray(x + np.vstack([directions, -directions])[:, None] * _DISTANCES[:, None])


def _places_with_more_levels(model: Model, parameters: Parameters, x: Array) -> Array:
    """Returns the probes that have more distinct levels than any nearer on their ray, the nearest first."""

    def open_gaps(points: Array) -> Indices:
        levels = np.moveaxis(model.levels(points, parameters), 0, -1)
        is_open = ~are_within(CLEAR_GAP, model, levels) & np.isfinite(levels[..., 1:])
        return np.asarray(is_open.sum(axis=-1))

    probes = _probes(x).swapaxes(0, 1)
    at_x = open_gaps(x)
    with np.errstate(all="ignore"):
        most_so_far = np.maximum.accumulate(np.maximum(open_gaps(probes), at_x), axis=0)
    return probes[np.diff(most_so_far, axis=0, prepend=at_x) > 0]


def _nearest_states(frame: Frame, other: Frame) -> NDArray[Any]:
    """Returns the frame's states, turned within each rank to lie nearest to the other's of that rank."""
    states = frame.states.copy()
    for rank in np.flatnonzero(np.bincount(other.ranks) > 1):
        is_member = other.ranks == rank
        members = states[..., is_member]
        left, _, right = np.linalg.svd(members.conj().swapaxes(-1, -2) @ other.states[:, is_member])
        states[..., is_member] = members @ left @ right
    return states


def _split_like(frame: Frame, other: Frame) -> Frame:
    """Returns the frame with the states of each rank turned, and ranked anew, to be like the other's.

    Within each rank, it diagonalises the operator whose eigenvalues number the other's states.
    """
    n = len(other.ranks)
    overlaps = other.states.conj().T @ frame.states
    numbering = overlaps.conj().swapaxes(-1, -2) @ (np.arange(n)[:, None] * overlaps)
    keeping_ranks_apart = n * frame.ranks[..., None] * np.eye(n)
    _, mixtures = np.linalg.eigh(numbering * are_in_one_set(frame.ranks) + keeping_ranks_apart)

    ranks_there = other.ranks @ np.abs(overlaps @ mixtures) ** 2
    stay_together = (np.diff(frame.ranks) == 0) & (np.abs(np.diff(ranks_there)) < _SAME_RANK)
    return Frame(frame.levels, frame.states @ mixtures, sets_of(stay_together))
