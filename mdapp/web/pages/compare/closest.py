"""Which method came closest to the exact result, as far as the sampling errors can tell."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mdapp.arrays import Array

_STANDARD_ERRORS = 2  # that a lead must exceed
_EXACT_ERRORS = (1e-3, 5e-3)  # of the packet's populations, in one and two coordinates
ALONE = "The exact answer alone. Tick a method to compare it."


class Miss(NamedTuple):
    label: str
    size: float
    error: float


def miss(label: str, shares: Array, errors: Array, exact: Array, members: float = math.inf) -> Miss:
    """The share that is in the wrong place, averaged over the rows.

    The rows come from the same members, so their errors are averaged and not taken as independent.
    A few members may all happen to agree, so the error is at least one member's share.
    """
    size, error = (float(each.sum(axis=1).mean()) / 2 for each in (np.abs(shares - exact), errors))
    return Miss(label, size, max(error, 1 / members))


def leaders(misses: Sequence[Miss], dimensions: int) -> list[Miss]:
    """The closest, and those that cannot be told from it."""
    best, *others = sorted(misses, key=lambda each: each.size)
    exact_error = _EXACT_ERRORS[dimensions > 1]

    def is_level(other: Miss) -> bool:
        return other.size - best.size <= _STANDARD_ERRORS * math.hypot(best.error, other.error) + exact_error

    return [best, *filter(is_level, others)]


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def _named(miss: Miss) -> str:
    """Within a sentence."""
    return miss.label.replace("Surface", "surface")


def sentence(misses: Sequence[Miss], dimensions: int, what: str) -> str:
    """`what` is the exact thing that was missed."""
    level = leaders(misses, dimensions)
    behind = [each for each in sorted(misses, key=lambda each: each.size) if each not in level]
    sizes = " to ".join(dict.fromkeys(f"{each.size:.3f}" for each in (level[0], level[-1])))
    names = listed([_named(each) for each in misses if each in level])
    against = listed([f"{each.size:.3f} for {_named(each)}" for each in behind])
    if len(misses) == 1:
        text = f"{names} misses {what} by {sizes} on average."
    elif not behind:
        text = f"no winner within the errors: {names} miss {what} by {sizes} on average."
    elif len(level) == 1:
        text = f"{names} comes closest: it misses {what} by {sizes} on average, against {against}."
    else:
        text = f"{names} tie for closest: they miss {what} by {sizes} on average, against {against}."
    return text[0].upper() + text[1:]
