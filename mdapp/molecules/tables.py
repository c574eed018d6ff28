"""A molecule's integrals as Chebyshev series in log R, and the file that holds them."""

from __future__ import annotations

import hashlib
import json
import math
import zipfile
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from mdapp.arrays import Array
from mdapp.molecules.kernel_tables import KernelTables

FORMAT_VERSION = 1
MAX_ORBITALS = 12
MAX_FILE_BYTES = 8_000_000


def unpacked(packed: Array, size: int) -> Array:
    """Symmetric matrices, shape (size, size, ...), from lower triangles along the first axis."""
    row, column = np.indices((size, size))
    high, low = np.maximum(row, column), np.minimum(row, column)
    return packed[high * (high + 1) // 2 + low]


def _polynomials(x: Array, low: Any, high: Any, count: int) -> Array:
    """Chebyshev's on [low, high], shape (count, ...); NaN outside."""
    u = (2 * x - low - high) / (high - low)
    with np.errstate(invalid="ignore"):
        angle = np.arccos(np.where(abs(u) < 1 + 1e-9, np.clip(u, -1, 1), np.nan))
    return np.asarray(np.cos(np.multiply.outer(np.arange(count), angle)))


@dataclass(frozen=True, eq=False)
class Table:
    """Chebyshev series in log R, a row for each term, in the Lowdin-orthonormalised basis.

    The columns of `integrals` are the nuclear repulsion, h (lower triangle) and the two-electron
    integrals (eightfold packed). Those of `ground` are the Hartree-Fock energy, the lowest
    excitation energy and the density matrix (lower triangle); they serve the start and diagnostics.
    The ground state can turn sharply, so it has one series between each two `breaks` in log R.
    """

    about: dict[str, Any]
    integrals: Array
    ground: Array  # (pieces, terms, columns)
    breaks: Array

    @property
    def orbitals(self) -> int:
        return int(self.about["orbitals"])

    @property
    def occupied(self) -> int:
        return int(self.about["occupied"])

    @property
    def limits(self) -> tuple[float, float]:
        low, high = self.about["limits"]
        return float(low), float(high)

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.integrals.tobytes() + self.ground.tobytes()).hexdigest()

    @cached_property
    def for_kernel(self) -> KernelTables:
        slope = chebyshev.chebder(self.integrals, scl=2 / np.ptp(np.log(self.limits)))
        series = np.ascontiguousarray(np.hstack([self.integrals, np.pad(slope, [(0, 1), (0, 0)])]))
        columns = self._two_electron(np.arange(self.integrals.shape[1], dtype=float)).astype(np.int64)
        lower = np.tril_indices(self.orbitals)
        return KernelTables(
            series, self.ground, self.breaks, columns[lower].ravel(), columns.swapaxes(1, 2)[lower].ravel()
        )

    def _two_electron(self, values: Array) -> Array:
        n = self.orbitals
        pairs = n * (n + 1) // 2
        return unpacked(np.moveaxis(unpacked(unpacked(values[1 + pairs :], pairs), n), 2, 0), n)

    def ground_at(self, r: Array) -> Array:
        """Shape (columns, ...); NaN outside the table."""
        with np.errstate(all="ignore"):
            log_r = np.log(r)
        piece = np.clip(np.searchsorted(self.breaks, log_r) - 1, 0, len(self.ground) - 1)
        terms = _polynomials(log_r, self.breaks[piece], self.breaks[piece + 1], self.ground.shape[1])
        return np.asarray(np.einsum("...tc,t...->c...", self.ground[piece], terms))

    def density(self, r: Array) -> Array:
        """The ground state's density matrix, shape (n, n, ...)."""
        return unpacked(self.ground_at(r)[2:], self.orbitals)

    def operators(self, r: Array) -> tuple[Array, Array, Array]:
        """The nuclear repulsion, h of shape (n, n, ...), and (ij|kl) of shape (n, n, n, n, ...)."""
        n = self.orbitals
        terms = _polynomials(
            np.log(r), math.log(self.limits[0]), math.log(self.limits[1]), len(self.integrals)
        )
        pairs, values = n * (n + 1) // 2, np.tensordot(self.integrals, terms, (0, 0))
        return values[0], unpacked(values[1 : 1 + pairs], n), self._two_electron(values)

    def fock(self, r: Array, density: Array) -> Array:
        """F = h + 2J - K, shape (n, n, ...)."""
        _, core, eri = self.operators(r)
        return np.asarray(core + np.einsum("ijkl...,kl...->ij...", 2 * eri - eri.swapaxes(1, 2), density))

    def save(self, path: Path) -> None:
        about = json.dumps({"version": FORMAT_VERSION, **self.about})
        draft = path.with_suffix(".draft")  # a running server never sees half a file
        with draft.open("wb") as file:
            np.savez_compressed(
                file, about=about, integrals=self.integrals, ground=self.ground, breaks=self.breaks
            )
        draft.replace(path)

    @classmethod
    def load(cls, path: Path) -> Table:
        """Raises ValueError unless the file is a whole table: the kernel trusts these shapes."""
        try:
            with zipfile.ZipFile(path) as archive:
                if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
                    raise ValueError(f"it is larger than {MAX_FILE_BYTES} bytes")
            with np.load(path, allow_pickle=False) as file:
                series = [np.ascontiguousarray(file[key], float) for key in ("integrals", "ground", "breaks")]
                table = cls(json.loads(str(file["about"])), *series)
            table._check()
        except (OSError, KeyError, TypeError, ValueError, EOFError, zipfile.BadZipFile) as error:
            raise ValueError(f"{path.name} is not a molecule table: {error}") from None
        return table

    def _check(self) -> None:
        if self.about["version"] > FORMAT_VERSION:
            raise ValueError("it was written by a newer mdapp")
        pairs = self.orbitals * (self.orbitals + 1) // 2
        columns = [(1 + pairs + pairs * (pairs + 1) // 2,), (2 + pairs,)]
        if (
            [self.integrals.shape[1:], self.ground.shape[2:]] != columns
            or self.breaks.shape != (len(self.ground) + 1,)
            or not (np.diff(self.breaks) > 0).all()
            or not 0 < self.occupied < self.orbitals <= MAX_ORBITALS
            or not 0 < self.limits[0] < self.about["x0"] < self.limits[1]
            or not all(part.size and np.isfinite(part).all() for part in (self.integrals, self.ground))
        ):
            raise ValueError("its arrays do not fit its description")
