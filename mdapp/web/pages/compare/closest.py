"""Which method came closest to the exact result, as far as the sampling errors can tell."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mdapp.arrays import Array

ALONE = "The exact answer alone. Tick a method to compare it."
_STANDARD_ERRORS = 2  # A lead must exceed so many.
# The packet's own populations may be off by this much.
_EXACT_ERROR_IN_1D = 1e-3
_EXACT_ERROR_IN_2D = 5e-3


class Miss(NamedTuple):
    """How far one method is from the exact result."""

    label: str
    size: float
    error: float


def miss(label: str, shares: Array, errors: Array, exact: Array, members: float = math.inf) -> Miss:
    """Returns the share that is in the wrong place, averaged over the rows.

    The arrays have the shape (rows, outcomes). The rows come from the same members, so their errors are
    averaged and not taken as independent. A few members may all happen to agree, so the error is at least
    one member's share.
    """
    size = _misplaced(np.abs(shares - exact))
    error = max(_misplaced(errors), 1 / members)
    return Miss(label, size, error)


def _misplaced(differences: Array) -> float:
    """Returns half the mean sum of a row, since what is missing in one place turns up in another."""
    return float(differences.sum(axis=1).mean()) / 2


def leaders(misses: Sequence[Miss], dimensions: int) -> list[Miss]:
    """Returns the closest, and then those that cannot be told from it."""
    best, *others = sorted(misses, key=lambda each: each.size)
    exact_error = _EXACT_ERROR_IN_1D if dimensions == 1 else _EXACT_ERROR_IN_2D

    def is_level(other: Miss) -> bool:
        return other.size - best.size <= _STANDARD_ERRORS * math.hypot(best.error, other.error) + exact_error

    return [best, *filter(is_level, others)]


def sentence(misses: Sequence[Miss], dimensions: int, what: str) -> str:
    """Returns the verdict. `what` names the exact thing that was missed."""
    level = leaders(misses, dimensions)
    behind = [each for each in sorted(misses, key=lambda each: each.size) if each not in level]
    least = f"{level[0].size:.3f}"
    most = f"{level[-1].size:.3f}"
    sizes = least if least == most else f"{least} to {most}"
    names = _listed([within_a_sentence(each.label) for each in misses if each in level])
    against = _listed([f"{each.size:.3f} for {within_a_sentence(each.label)}" for each in behind])
    if len(misses) == 1:
        text = f"{names} misses {what} by {sizes} on average."
    elif not behind:
        text = f"no winner within the errors: {names} miss {what} by {sizes} on average."
    elif len(level) == 1:
        text = f"{names} comes closest: it misses {what} by {sizes} on average, against {against}."
    else:
        text = f"{names} tie for closest: they miss {what} by {sizes} on average, against {against}."
    return text[0].upper() + text[1:]


def within_a_sentence(label: str) -> str:
    """Returns a method's label with a capital only where it is a name."""
    return label.replace("Surface", "surface")


def _listed(words: Sequence[str]) -> str:
    """Returns a text such as "a, b and c"."""
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} and {words[-1]}"
