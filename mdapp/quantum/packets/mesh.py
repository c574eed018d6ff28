"""An even grid of cell centres, and waves carried from one such grid to another.

A wave has shape (states, *sizes) and its squares add up to one. Its spectrum is its unitary FFT.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from mdapp.arrays import Array

Wave = NDArray[Any]
_T = TypeVar("_T")
Pausing = Generator[None, None, _T]  # This is work that yields wherever it may be paused, and returns a _T.

TINY = 1e-300  # This keeps a divisor from being zero.
TRUSTED = 0.85  # A wave may use this share of the range of wave numbers. The rest must stay empty.

# Both tables are by the number of coordinates.
_BAND = {1: 0.12, 2: 0.06}  # This share of the box, at each end, must stay empty too.
_FEWEST_CELLS = {1: 64, 2: 24}  # along an axis


@dataclass(frozen=True)
class Axis:
    """An interval that is cut into `size` equal cells."""

    low: float
    length: float
    size: int
    is_periodic: bool = False

    @property
    def high(self) -> float:
        """The upper end."""
        return self.low + self.length

    @property
    def spacing(self) -> float:
        """The width of a cell."""
        return self.length / self.size

    @property
    def top_wave_number(self) -> float:
        """The wave number of a wave that is two cells long."""
        return math.pi / self.spacing

    @cached_property
    def x(self) -> Array:
        """The centres of the cells."""
        return self.low + self.spacing * (np.arange(self.size) + 0.5)

    @cached_property
    def k(self) -> Array:
        """The wave numbers, in the FFT's order."""
        return np.asarray(2 * np.pi * fft.fftfreq(self.size, self.spacing))

    @cached_property
    def untrusted(self) -> slice:
        """Where in `k` the highest wave numbers of either sign lie."""
        first = math.ceil(TRUSTED * self.size / 2)
        return slice(first, self.size - first + 1)

    def finer(self, factor: float) -> Axis:
        """Returns the same interval with at least `factor` times as many cells."""
        return Axis(self.low, self.length, _fast_size(self.size * factor), self.is_periodic)


@dataclass(frozen=True)
class Mesh:
    """A grid in one or two coordinates. `index` names an axis, and `side` its lower (0) or upper (1) end."""

    axes: tuple[Axis, ...]

    @classmethod
    def holding(cls, box: Array, wave_numbers: Array, periods: Iterable[float]) -> Mesh:
        """Returns the smallest mesh that has this box and these wave numbers clear of its edges."""
        axes = []
        for ends, wave_number, period in zip(box.tolist(), wave_numbers.tolist(), periods, strict=True):
            axes.append(_axis_holding(ends, wave_number, period, dimensions=len(box)))
        return cls(tuple(axes))

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of cells along each axis."""
        return tuple(axis.size for axis in self.axes)

    @property
    def size(self) -> int:
        """The number of cells."""
        return math.prod(self.shape)

    @property
    def spacings(self) -> Array:
        """The width of a cell along each axis."""
        return np.array([axis.spacing for axis in self.axes])

    @cached_property
    def points(self) -> Array:
        """The centres of the cells, of shape (size, coordinates)."""
        coordinates = np.meshgrid(*(axis.x for axis in self.axes), indexing="ij")
        return np.stack(coordinates, -1).reshape(self.size, -1)

    def band(self, index: int) -> int:
        """Returns how many cells at each end of an axis are watched."""
        return _band(self.axes[index].size, len(self.axes))

    def end(self, index: int, side: int) -> slice:
        """Returns the watched cells at one end of an axis."""
        band = self.band(index)
        return slice(-band, None) if side else slice(band)

    def with_axis(self, index: int, axis: Axis) -> Mesh:
        """Returns the mesh with one axis replaced."""
        return Mesh((*self.axes[:index], axis, *self.axes[index + 1 :]))

    def longer(self, index: int, side: int, part: float) -> Mesh:
        """Returns the mesh with whole cells added at one end. The other end's band grows outwards."""
        axis = self.axes[index]
        size = _fast_size(axis.size * (1 + part))
        at_other_end = _band(size, len(self.axes)) - self.band(index)
        at_this_end = size - axis.size - at_other_end
        below = at_other_end if side else at_this_end
        return self.with_axis(index, Axis(axis.low - below * axis.spacing, size * axis.spacing, size))

    def offsets(self, count: int) -> Array:
        """Returns the vectors from a cell's centre to those of its parts, `count` along each axis."""
        parts = Mesh(tuple(Axis(-axis.spacing / 2, axis.spacing, count) for axis in self.axes))
        return parts.points


def _axis_holding(ends: list[float], wave_number: float, period: float, dimensions: int) -> Axis:
    spacing = TRUSTED * math.pi / wave_number
    fewest = _FEWEST_CELLS[dimensions]
    if period:
        length = period
        middle = 0.0
    else:
        low, high = ends
        cells = (high - low) / spacing
        # The bands grow with the size of the whole axis, which includes them. So guess that size first.
        guessed_size = cells + 2 * _band(1.35 * cells, dimensions)
        band = _band(guessed_size, dimensions)
        length = max(cells + 2 * band + 3, fewest) * spacing
        middle = (low + high) / 2
    size = _fast_size(max(length / spacing - 1e-9, fewest))  # Rounding must not add a cell.
    return Axis(middle - length / 2, length, size, is_periodic=bool(period))


def _band(size: float, dimensions: int) -> int:
    """Returns the watched cells at each end of an axis of this size. A long axis needs a smaller share."""
    return max(2, round(min(_BAND[dimensions] * size, 100 + size / 40)))


def _fast_size(size: float) -> int:
    """Returns an even size that the FFT is quick at. One beyond all limits is for the caller to refuse."""
    return 2 * fft.next_fast_len(math.ceil(min(size, 1e12) / 2), real=True)


def without_pausing(work: Pausing[_T]) -> _T:
    """Does some work to its end, and returns its result."""
    try:
        while True:
            next(work)
    except StopIteration as end:
        result: _T = end.value
        return result


def spectrum_of(wave: Wave, *, overwrite: bool = False) -> Wave:
    """Returns a wave's spectrum. With `overwrite`, the wave may be destroyed."""
    transform = fft.fft if wave.ndim == 2 else fft.fft2
    return np.asarray(transform(wave, norm="ortho", overwrite_x=overwrite))


def wave_of(spectrum: Wave, *, overwrite: bool = False) -> Wave:
    """Returns the wave that has a spectrum. With `overwrite`, the spectrum may be destroyed."""
    transform = fft.ifft if spectrum.ndim == 2 else fft.ifft2
    return np.asarray(transform(spectrum, norm="ortho", overwrite_x=overwrite))


def squares(wave: Wave) -> Array:
    """Returns the squared magnitude of each amplitude."""
    return np.asarray(np.abs(wave) ** 2)


def marginals(weights: Array) -> list[Array]:
    """Returns the distribution along each axis, of weights with shape (states, *sizes)."""
    total = weights.sum(axis=0)
    if total.ndim == 1:
        return [total]
    return [total.sum(axis=1), total.sum(axis=0)]


def applied(matrices: Wave, vectors: Wave) -> Wave:
    """Returns a matrix times a vector at each point, for shapes (n, n, ...) and (n, ...)."""
    product = matrices[:, 0] * vectors[0]
    for column in range(1, len(vectors)):
        product += matrices[:, column] * vectors[column]
    return np.asarray(product)


def carried(spectrum: Wave, old: Mesh, new: Mesh) -> Wave:
    """Returns the same wave's spectrum on a mesh whose axes are each the same, finer, coarser or longer."""
    for array_axis, (before, after) in enumerate(zip(old.axes, new.axes, strict=True), start=1):
        if before == after:
            continue
        carry = _on_same_interval if before.length == after.length else _on_longer_axis
        moved = carry(spectrum.swapaxes(array_axis, -1), before, after)
        spectrum = np.ascontiguousarray(moved.swapaxes(array_axis, -1))
    return spectrum


def _on_same_interval(spectrum: Wave, before: Axis, after: Axis) -> Wave:
    """Pads a spectrum along its last axis with zeros for new wave numbers, or drops the highest."""
    shifted = spectrum * np.exp(1j * before.k * (after.x[0] - before.x[0]))  # The first centre moves.
    half = min(before.size, after.size) // 2
    padded = np.zeros((*spectrum.shape[:-1], after.size), spectrum.dtype)
    padded[..., :half] = shifted[..., :half]
    padded[..., -half:] = shifted[..., -half:]
    return padded


def _on_longer_axis(spectrum: Wave, before: Axis, after: Axis) -> Wave:
    """Pads a wave along its last axis with zeros, for the cells that are new, and returns its spectrum."""
    first = round((before.low - after.low) / before.spacing)
    padded = np.zeros((*spectrum.shape[:-1], after.size), spectrum.dtype)
    padded[..., first : first + before.size] = fft.ifft(spectrum, norm="ortho")
    return np.asarray(fft.fft(padded, norm="ortho"))
