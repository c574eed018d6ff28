"""An even grid of cell centres, and waves carried from one to another.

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
Pausing = Generator[None, None, _T]  # work that yields wherever it may be paused

TRUSTED = 0.85  # of the range of wave numbers; the rest must stay empty
_BAND = {1: 0.12, 2: 0.06}  # of the box, at each end, which must stay empty too
_FEWEST = {1: 64, 2: 24}


@dataclass(frozen=True)
class Axis:
    low: float
    length: float
    size: int
    is_periodic: bool = False

    @property
    def spacing(self) -> float:
        return self.length / self.size

    @property
    def top_wave_number(self) -> float:
        return math.pi / self.spacing

    @cached_property
    def x(self) -> Array:
        return self.low + self.spacing * (np.arange(self.size) + 0.5)

    @cached_property
    def k(self) -> Array:
        return np.asarray(2 * np.pi * fft.fftfreq(self.size, self.spacing))

    @cached_property
    def untrusted(self) -> slice:
        """The highest wave numbers of either sign, in the FFT's order."""
        first = math.ceil(TRUSTED * self.size / 2)
        return slice(first, self.size - first + 1)

    def finer(self, factor: float) -> Axis:
        return Axis(self.low, self.length, _fast(self.size * factor), self.is_periodic)


@dataclass(frozen=True)
class Mesh:
    axes: tuple[Axis, ...]

    @classmethod
    def holding(cls, box: Array, wave_numbers: Array, periods: Iterable[float]) -> Mesh:
        """The smallest that has this box and these wave numbers clear of its edges."""
        axes = []
        for (low, high), k, period in zip(box.tolist(), wave_numbers.tolist(), periods, strict=True):
            spacing = TRUSTED * math.pi / k
            cells = (high - low) / spacing
            band = _band(cells + 2 * _band(1.35 * cells, len(box)), len(box))
            length = period or max(cells + 2 * band + 3, _FEWEST[len(box)]) * spacing
            middle = 0.0 if period else (low + high) / 2
            size = _fast(max(length / spacing - 1e-9, _FEWEST[len(box)]))
            axes.append(Axis(middle - length / 2, length, size, bool(period)))
        return cls(tuple(axes))

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(axis.size for axis in self.axes)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def spacings(self) -> Array:
        return np.array([axis.spacing for axis in self.axes])

    @cached_property
    def points(self) -> Array:
        """Shape (size, coordinates)."""
        return np.stack(np.meshgrid(*(axis.x for axis in self.axes), indexing="ij"), -1).reshape(
            self.size, -1
        )

    def band(self, index: int) -> int:
        """How many cells at each end of an axis are watched."""
        return _band(self.axes[index].size, len(self.axes))

    def end(self, index: int, side: int) -> slice:
        return slice(-self.band(index), None) if side else slice(self.band(index))

    def with_axis(self, index: int, axis: Axis) -> Mesh:
        return Mesh((*self.axes[:index], axis, *self.axes[index + 1 :]))

    def longer(self, index: int, side: int, part: float) -> Mesh:
        """With whole cells added below (side 0) or above (side 1). The other end's band grows outwards."""
        axis = self.axes[index]
        size = _fast(axis.size * (1 + part))
        behind = _band(size, len(self.axes)) - self.band(index)
        below = behind if side else size - axis.size - behind
        return self.with_axis(index, Axis(axis.low - below * axis.spacing, size * axis.spacing, size))

    def offsets(self, count: int) -> Array:
        """From a cell's centre to those of its parts, `count` along each axis."""
        parts = Mesh(tuple(Axis(-axis.spacing / 2, axis.spacing, count) for axis in self.axes))
        return parts.points


def _band(size: float, dimensions: int) -> int:
    return max(2, round(min(_BAND[dimensions] * size, 100 + size / 40)))


def _fast(size: float) -> int:
    """An even size that the FFT is quick at. One beyond all limits is left for the caller to refuse."""
    return 2 * fft.next_fast_len(math.ceil(min(size, 1e12) / 2), real=True)


def spectrum_of(wave: Wave, overwrite: bool = False) -> Wave:
    transform = fft.fft if wave.ndim == 2 else fft.fft2
    return np.asarray(transform(wave, norm="ortho", overwrite_x=overwrite))


def wave_of(spectrum: Wave, overwrite: bool = False) -> Wave:
    transform = fft.ifft if spectrum.ndim == 2 else fft.ifft2
    return np.asarray(transform(spectrum, norm="ortho", overwrite_x=overwrite))


def squares(wave: Wave) -> Array:
    return np.asarray(np.abs(wave) ** 2)


def marginals(weights: Array) -> list[Array]:
    """Along each axis, of weights with shape (states, *sizes)."""
    total = weights.sum(axis=0)
    return [total] if total.ndim == 1 else [total.sum(axis=1), total.sum(axis=0)]


def applied(matrices: Wave, vectors: Wave) -> Wave:
    """A matrix times a vector at each point: shapes (n, n, ...) and (n, ...)."""
    product = matrices[:, 0] * vectors[0]
    for column in range(1, len(vectors)):
        product += matrices[:, column] * vectors[column]
    return np.asarray(product)


def carried(spectrum: Wave, old: Mesh, new: Mesh) -> Wave:
    """The same wave's spectrum on a mesh whose axes are each the same, finer or longer."""
    for index, (before, after) in enumerate(zip(old.axes, new.axes, strict=True), 1):
        if before == after:
            continue
        values = spectrum.swapaxes(index, -1)
        padded = np.zeros((*values.shape[:-1], after.size), values.dtype)
        if before.length == after.length:
            values, half = values * np.exp(1j * before.k * (after.x[0] - before.x[0])), before.size // 2
            padded[..., :half], padded[..., -half:] = values[..., :half], values[..., half:]
        else:
            first = round((before.low - after.low) / before.spacing)
            padded[..., first : first + before.size] = fft.ifft(values, norm="ortho")
            padded = fft.fft(padded, norm="ortho")
        spectrum = np.ascontiguousarray(padded.swapaxes(index, -1))
    return spectrum
