"""Evaluates tabulated curves inside a kernel.

The splines are one array, which all lanes share. It holds, one after the other:

1. A header.
2. For each of many equal buckets along x, and for one more, the first piece that reaches into it.
3. The start of each piece, and then NaN, which no x reaches.
4. For each curve and each piece, the coefficients of its cubic.

Lanes lie in different pieces, so each is worked out by itself, by the same code as a single trajectory.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from mdapp.arrays import Array
from mdapp.dynamics.compiler.jit import called, inlined
from mdapp.dynamics.compiler.lanes import Real, fma, lane, maximum, minimum, width
from mdapp.dynamics.compiler.memory import load, load_tuple
from mdapp.formulas.splines import Splines

_MOST_BUCKETS_PER_POINT = 8
_TERMS = 4  # of a cubic


class _Header(NamedTuple):
    """How to find a bucket, and where the parts of the array begin."""

    left: float  # The first bucket begins here, but also takes all that lies before.
    buckets_per_length: float
    last_bucket: float  # It also takes all that lies after it.
    starts: float
    coefficients: float
    numbers_per_curve: float


_BUCKETS = len(_Header._fields)


@lru_cache(maxsize=16)
def packed(splines: Splines | None) -> Array:
    """Returns the array that a kernel reads the splines from. It is empty if there are none."""
    if splines is None:
        return np.empty(0)
    x = splines.x
    starts, coefficients = splines.pieces
    length = x[-1] - x[0]
    # If the buckets are shorter than all gaps, none needs a search. Each tail gets a bucket of its own.
    inner_buckets = int(min(length / np.diff(x).min() + 1, _MOST_BUCKETS_PER_POINT * len(x)))
    buckets_per_length = inner_buckets / length
    left = x[0] - 1.5 / buckets_per_length
    last_bucket = inner_buckets + 2

    # This rounds exactly as `_piece_at` does, so the two agree on a point at the edge of a bucket.
    bucket_of_start = np.clip((starts[1:] - left) * buckets_per_length, 0, last_bucket).astype(int)
    first_pieces = np.searchsorted(bucket_of_start, np.arange(last_bucket + 2))
    header = _Header(
        left=left,
        buckets_per_length=buckets_per_length,
        last_bucket=last_bucket,
        starts=_BUCKETS + len(first_pieces),
        coefficients=_BUCKETS + len(first_pieces) + len(starts) + 1,
        numbers_per_curve=coefficients[0].size,
    )
    return np.concatenate([header, first_pieces, starts, [np.nan], coefficients.ravel()])


@inlined
def _piece_at(splines: Any, header: _Header, x: float) -> int:
    """Returns the index of the piece that holds x. NaN is taken to lie in the first."""
    place = maximum((x - header.left) * header.buckets_per_length, 0.0)
    bucket = _BUCKETS + int(minimum(place, header.last_bucket))
    piece = int(load(splines, bucket))
    later_pieces = int(load(splines, bucket + 1)) - piece
    starts = int(header.starts)
    while later_pieces > 1:
        half = later_pieces >> 1
        piece += half * (x >= load(splines, starts + piece + half))
        later_pieces -= half
    return piece + (x >= load(splines, starts + piece + 1))


@inlined
def _cubic(splines: Any, header: _Header, curve: int, piece: float, x: float) -> tuple[float, Any]:
    """Returns how far x is from the start of its piece, and the curve's coefficients there."""
    cubics = int(header.coefficients) + curve * int(header.numbers_per_curve)
    start = load(splines, int(header.starts) + int(piece))
    return x - start, load_tuple(splines, cubics + _TERMS * int(piece), _TERMS)


@called
def store_piece(registers: Any, row: int, splines: Any, x: Real) -> None:
    """Fills a register with the index of the piece that holds x."""
    header = load_tuple(splines, 0, _Header)
    for k in range(width(x)):
        registers.flat[row * width(x) + k] = _piece_at(splines, header, lane(x, k))


@called
def store_value(registers: Any, row: int, splines: Any, curve: int, piece: Real, x: Real) -> None:
    """Fills a register with the value of a curve at x, which lies in this piece."""
    header = load_tuple(splines, 0, _Header)
    for k in range(width(x)):
        t, (c0, c1, c2, c3) = _cubic(splines, header, curve, lane(piece, k), lane(x, k))
        registers.flat[row * width(x) + k] = fma(t, fma(t, fma(t, c3, c2), c1), c0)


@called
def store_slope(registers: Any, row: int, splines: Any, curve: int, piece: Real, x: Real) -> None:
    """Fills a register with the slope of a curve at x, which lies in this piece."""
    header = load_tuple(splines, 0, _Header)
    for k in range(width(x)):
        t, (_, c1, c2, c3) = _cubic(splines, header, curve, lane(piece, k), lane(x, k))
        registers.flat[row * width(x) + k] = fma(t, fma(t, 3.0 * c3, 2.0 * c2), c1)
