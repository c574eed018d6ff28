"""The classically allowed region: the connected part of {lambda0 <= E} that holds the start."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from mdapp.models.base import Array, Model, Parameters
from mdapp.models.point import model_at

_SEARCH_POINTS = {1: 513, 2: 49}
_MAX_EXTENT = 2000.0  # a region that is still open at this size counts as unbounded
_MARGIN = 0.08


@dataclass(frozen=True, eq=False)
class Grid:
    """The energy levels over a box, and which of its points the nuclei can reach."""

    axes: tuple[Array, ...]
    levels: Array  # (states, *shape)
    inside: NDArray[np.bool_]

    @classmethod
    def over(
        cls,
        box: Array,
        size: int | tuple[int, ...],
        model: Model,
        parameters: Parameters,
        energy: float,
        start: Array,
    ) -> Grid:
        sizes = np.broadcast_to(size, len(box))
        axes = tuple(np.linspace(low, high, count) for (low, high), count in zip(box, sizes, strict=True))
        levels = model.levels(np.ix_(*axes), parameters)
        labels, _ = ndimage.label(levels[0] <= energy)
        # The start may lie on the rim, with its nearest grid point just outside.
        below = np.clip((start - box[:, 0]) / (box[:, 1] - box[:, 0]) * (sizes - 1), 0, sizes - 2)
        corners = tuple(slice(i, i + 2) for i in below.astype(int))
        label = labels[corners].flat[np.fmin(levels[0][corners], np.inf).argmin()]
        return cls(axes, levels, labels == (label or -1))

    def points(self, chosen: NDArray[np.bool_]) -> tuple[Array, ...]:
        """Each coordinate of the chosen points."""
        return tuple(axis[indices] for axis, indices in zip(self.axes, chosen.nonzero(), strict=True))

    @cached_property
    def reached(self) -> list[NDArray[np.bool_]]:
        """For each axis, which of its values some point inside has."""
        views = (self.inside, self.inside.T)[: len(self.axes)]
        return [np.asarray(view.reshape(len(view), -1).any(axis=1)) for view in views]

    def open_sides(self) -> NDArray[np.bool_]:
        """Shape (d, 2): where the region runs into the sides of the box."""
        return np.array([(reached[0], reached[-1]) for reached in self.reached])

    def inside_and_rim(self) -> NDArray[np.bool_]:
        """The points inside, and their neighbours along each axis."""
        grown = self.inside.copy()
        for view, inside in ((grown, self.inside), (grown.T, self.inside.T)):
            view[1:] |= inside[:-1]
            view[:-1] |= inside[1:]
        return grown

    def ends_at_edge_of_model(self) -> bool:
        return bool((np.isnan(self.levels[0]) & self.inside_and_rim()).any())


@dataclass(frozen=True, eq=False)
class Region:
    model: Model
    parameters: Parameters
    energy: float
    start: Array
    box: Array  # (min(d, 2), 2): holds the region with a margin, or what is worth showing of it
    bounded: bool  # False too beyond two coordinates, where no search is made
    speeds: Array  # at a sample of its points, if the electrons are in the ground state
    gaps: Array  # at the same points

    def grid(self, size: int | tuple[int, ...]) -> Grid:
        return Grid.over(self.box, size, self.model, self.parameters, self.energy, self.start)


def allowed_region(model: Model, parameters: Parameters, energy: float, x0: tuple[float, ...]) -> Region:
    return _allowed_region(model, tuple(parameters.items()), energy, x0)


@lru_cache(maxsize=256)
def _allowed_region(
    model: Model, items: tuple[tuple[str, float], ...], energy: float, x0: tuple[float, ...]
) -> Region:
    parameters, start = dict(items), np.array(x0)
    box = start[:2, None] + [-6.0, 6.0]
    bounded, levels = False, model_at(model, parameters, x0).levels[:, None]
    if model.scattering_range:
        box = np.array(
            [[min(model.scattering_range[0], x0[0] - 1), max(model.scattering_range[1], x0[0] + 1)]]
        )
    if model.dimensions <= 2:
        first, *others = _search(box, model, parameters, energy, start)
        grid = others[-1] if others else first
        closed = not grid.open_sides().any()
        grid = grid if closed else first
        bounded = closed and not grid.ends_at_edge_of_model()
        box = _padded_extent(grid, start) if closed else box
        levels = np.hstack([levels, grid.levels[:, grid.inside]])
    speeds = np.sqrt(2 * np.maximum(energy - levels[0], 0))
    return Region(model, parameters, energy, start, box, bounded, speeds, levels[1] - levels[0])


def _search(box: Array, model: Model, parameters: Parameters, energy: float, start: Array) -> Iterator[Grid]:
    """Grids that widen until the region closes, or narrow until it is resolved."""
    for _ in range(16):
        grid = Grid.over(box, _SEARCH_POINTS[len(start)], model, parameters, energy, start)
        yield grid
        widths, sides, tight = box[:, 1] - box[:, 0], grid.open_sides(), _padded_extent(grid, start)
        if sides.any() and widths.max() < _MAX_EXTENT:
            box = box + sides * widths[:, None] * [-1, 1]
        elif not sides.any() and widths.max() > 1e-4 and (np.ptp(tight, axis=1) < widths / 3).any():
            box = tight
        else:
            return


def _padded_extent(grid: Grid, start: Array) -> Array:
    spans = [[*axis[reached], x] for axis, reached, x in zip(grid.axes, grid.reached, start, strict=True)]
    low, high = np.array([(min(span), max(span)) for span in spans]).T
    pad = _MARGIN * (high - low) + [axis[1] - axis[0] for axis in grid.axes]
    return np.column_stack([low - pad, high + pad])
