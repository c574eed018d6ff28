"""A model's levels on a grid in one or two coordinates, and which of its points the nuclei can reach."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mdapp.arrays import Array
from mdapp.landscape.masks import Mask, with_neighbours
from mdapp.landscape.paths import Terrain
from mdapp.landscape.reachable import reachable


@dataclass(frozen=True, eq=False)
class Grid:
    """The energy levels over a box, and which of its points the nuclei can reach."""

    axes: tuple[Array, ...]
    levels: Array  # The shape is (states, *sizes).
    inside: Mask
    necks: Array  # These reachable points lie in valleys too narrow for the grid: (points, coordinates).

    @classmethod
    def over(cls, axes: tuple[Array, ...], terrain: Terrain, start: Array, ends: Array | None) -> Grid:
        """Returns the grid with these axes. `ends` are the turning points in 1D, if they are known."""
        levels = terrain.model.levels(np.ix_(*axes), terrain.parameters)
        if ends is None:
            inside, necks = reachable(terrain, axes, levels[0], start)
        else:
            inside = (ends[0] <= axes[0]) & (axes[0] <= ends[1]) & (levels[0] <= terrain.energy)
            necks = np.empty((0, 1))
        return cls(axes, levels, inside, necks)

    def points(self, chosen: Mask) -> tuple[Array, ...]:
        """Returns each coordinate of the chosen points."""
        return tuple(axis[indices] for axis, indices in zip(self.axes, chosen.nonzero(), strict=True))

    @cached_property
    def reached(self) -> list[Mask]:
        """Which values of each axis belong to a point inside, or to a cell with a neck."""
        if len(self.axes) == 1:
            reached = [self.inside.copy()]
        else:
            reached = [np.asarray(self.inside.any(axis=1)), np.asarray(self.inside.any(axis=0))]
        if len(self.necks):
            for is_reached, axis, x in zip(reached, self.axes, self.necks.T, strict=True):
                cells = np.searchsorted(axis[1:-1], x)
                is_reached[cells] = True
                is_reached[cells + 1] = True
        return reached

    def open_sides(self) -> Mask:
        """Returns where the region runs into the sides of the box, in shape (coordinates, 2)."""
        return np.array([(is_reached[0], is_reached[-1]) for is_reached in self.reached])

    def inside_and_rim(self) -> Mask:
        """Returns the points inside, and their neighbours along each axis."""
        return with_neighbours(self.inside)

    def ends_at_edge_of_model(self) -> bool:
        """Says whether the region borders on a point where the model is undefined."""
        return bool((np.isnan(self.levels[0]) & self.inside_and_rim()).any())


def even_axes(box: Array, size: int | tuple[int, ...]) -> tuple[Array, ...]:
    """Returns evenly spaced values across a box: `size` along every axis, or a number for each."""
    sizes = (size,) * len(box) if isinstance(size, int) else size
    return tuple(np.linspace(low, high, count) for (low, high), count in zip(box, sizes, strict=True))
