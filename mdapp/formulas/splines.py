"""Tabulated curves as functions that a formula can call."""

from __future__ import annotations

from collections.abc import Mapping

from mdapp.arrays import Array


class Splines:
    """Cubic splines through named curves that share their points."""

    def __init__(self, x: Array, curves: Mapping[str, Array]) -> None:
        self.x = x
        self.curves = dict(curves)
