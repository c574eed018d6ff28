"""Tabulated curves as functions that a formula can call."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy

from mdapp.arrays import Array
from mdapp.formulas.tails import guides, tail_of
from mdapp.formulas.trends import Trend, trend_of


class Pieces(NamedTuple):
    """Curves as cubics in x - start. The first piece and the last are straight, and have no outer end."""

    starts: Array  # Its shape is (pieces,). The first piece ends at its "start", where the second begins.
    coefficients: Array  # Its shape is (curves, pieces, 4), with the constant term first.


class Splines:
    """Cubic splines through named curves that share their points. Those with equal contents are equal.

    Their second derivatives are continuous everywhere. trends.py has the rule beyond the ends.
    """

    def __init__(self, x: Array, curves: Mapping[str, Array]) -> None:
        """`x` has two or more points, and rises strictly."""
        self.x = np.asarray(x, dtype=float)
        self.curves = {name: np.asarray(values, dtype=float) for name, values in curves.items()}
        self.names = tuple(self.curves)
        digest = hashlib.sha256(repr(self.names).encode())
        for numbers in (self.x, *self.curves.values()):
            digest.update(numbers.tobytes())
        self._digest = digest.digest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Splines) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)

    def values(self, name: str, x: Array | float) -> Array:
        """Returns a curve's values, within the table or beyond it."""
        return self.value_on(self.names.index(name), self.piece_at(x), x)

    def slopes(self, name: str, x: Array | float) -> Array:
        """Returns a curve's first derivative."""
        return self.slope_on(self.names.index(name), self.piece_at(x), x)

    def is_constant(self, name: str) -> bool:
        """Returns whether a curve has one value at all points."""
        return bool(np.ptp(self.curves[name]) == 0)

    def piece_at(self, x: Array | float) -> Any:
        """Returns the index of the piece that holds each x. NaN gets a valid index too."""
        return np.searchsorted(self.pieces.starts[1:], x, side="right")

    def value_on(self, curve: int, piece: Any, x: Array | float) -> Array:
        """Returns the value of the curve with this index, given the piece of each x."""
        t, (c0, c1, c2, c3) = self._cubic(curve, piece, x)
        return np.asarray(c0 + t * (c1 + t * (c2 + t * c3)))

    def slope_on(self, curve: int, piece: Any, x: Array | float) -> Array:
        """Returns the slope of the curve with this index, given the piece of each x."""
        t, (_, c1, c2, c3) = self._cubic(curve, piece, x)
        return np.asarray(c1 + t * (2 * c2 + t * (3 * c3)))

    def _cubic(self, curve: int, piece: Any, x: Array | float) -> tuple[Array, Array]:
        """Returns how far each x is from the start of its piece, and the coefficients, shape (4, ...)."""
        starts, coefficients = self.pieces
        return x - starts[piece], np.moveaxis(coefficients[curve].take(piece, axis=0), -1, 0)

    @cached_property
    def _table(self) -> Array:
        """The values, shape (points, curves)."""
        return np.column_stack(list(self.curves.values()))

    @cached_property
    def _trends(self) -> tuple[Trend, Trend]:
        """The trend at the left end, which is that of the mirrored table, and the one at the right end."""
        return trend_of(-self.x[::-1], self._table[::-1]), trend_of(self.x, self._table)

    def _spline_within(self) -> scipy.interpolate.PPoly:
        """Returns the spline through the points. Its "not a knot" ends keep the error of fourth order."""
        left_trend, right_trend = self._trends
        mirrored_x, left_values = guides(-self.x[::-1], self._table[::-1], left_trend)
        right_x, right_values = guides(self.x, self._table, right_trend)
        x = np.concatenate([self.x, -mirrored_x, right_x])
        order = np.argsort(x)
        values = np.concatenate([self._table, left_values, right_values])[order]
        # The solver would round in proportion to a total energy, and not to its changes.
        spline = scipy.interpolate.CubicSpline(x[order], values - values[-1])
        spline.c[-1] = values[:-1]
        return spline

    @cached_property
    def pieces(self) -> Pieces:
        """The cubics of all curves, from far left to far right."""
        spline = self._spline_within()
        first, last = self.x[[0, -1]]
        left_trend, right_trend = self._trends
        left = tail_of(-self.x[::-1], left_trend, slope=-spline(first, 1), curvature=spline(first, 2))
        right = tail_of(self.x, right_trend, slope=spline(last, 1), curvature=spline(last, 2))

        # Here the coefficients have shape (4, pieces, curves).
        on_left = left.mirrored_cubics()
        on_right = right.cubics()
        on_left[0] += self._table[0]
        on_right[0] += self._table[-1]
        coefficients = np.concatenate([on_left, spline.c[::-1], on_right], axis=1)

        left_starts = first - left.distances[:0:-1]
        starts = np.concatenate([left_starts[:1], left_starts, spline.x[:-1], last + right.distances])
        return Pieces(starts, np.ascontiguousarray(coefficients.T))
