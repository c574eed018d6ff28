"""Restricted Hartree-Fock at one R in an orthonormal basis: solutions and their stability."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mdapp.arrays import Array

SMALLEST_EXCITATION = 1e-3  # in hartree; below it, a gap counts as closed
SAME_ENERGY = 1e-8
_FLAT = 1e-5  # a curvature that counts as none


@dataclass(frozen=True, eq=False)
class Hamiltonian:
    repulsion: Array
    core: Array
    eri: Array

    @cached_property
    def mean_field(self) -> Array:
        """2J - K, as a matrix that acts on a flattened density."""
        return np.asarray(2 * self.eri - self.eri.swapaxes(1, 2)).reshape(self.core.size, -1)


class State:
    """The closed shell that fills the span of these columns."""

    def __init__(self, hamiltonian: Hamiltonian, columns: Array) -> None:
        self.hamiltonian, core = hamiltonian, hamiltonian.core
        self.occupied, self.empty = np.hsplit(np.linalg.svd(columns)[0], [columns.shape[1]])
        self.density = self.occupied @ self.occupied.T
        self.fock = core + (hamiltonian.mean_field @ self.density.ravel()).reshape(core.shape)
        self.energy = float(np.sum((core + self.fock) * self.density) + hamiltonian.repulsion)
        self.gradient = (self.empty.T @ self.fock @ self.occupied).ravel()

    @cached_property
    def curvatures(self) -> tuple[Array, Array]:
        """A + B and A - B: the energy's Hessians for real and for imaginary turns of the orbitals."""
        o, v, size = self.occupied, self.empty, len(self.gradient)
        half = np.tensordot(o, self.hamiltonian.eri, (0, 0))
        direct = np.tensordot(v, v.T @ half @ o, (0, 1))  # (ai|bj)
        exchange = np.tensordot(v.T @ half @ v, o, (1, 0)).transpose(1, 0, 2, 3)  # (ab|ij)
        a = np.kron(v.T @ self.fock @ v, np.eye(o.shape[1])) - np.kron(
            np.eye(v.shape[1]), o.T @ self.fock @ o
        )
        a += (2 * direct - exchange).reshape(size, size)
        b = (2 * direct - direct.transpose(0, 3, 2, 1)).reshape(size, size)
        return a + b, a - b

    @cached_property
    def excitation(self) -> float:
        """The lowest singlet excitation of time-dependent Hartree-Fock; 0 unless this is a minimum."""
        real, imaginary = self.curvatures
        try:
            root = np.linalg.cholesky(imaginary)
        except np.linalg.LinAlgError:
            return 0.0
        return float(np.sqrt(max(np.linalg.eigvalsh(root.T @ real @ root)[0], 0)))

    @property
    def is_stable(self) -> bool:
        return self.excitation > SMALLEST_EXCITATION

    def turned(self, turn: Array) -> State:
        return State(self.hamiltonian, self.occupied + self.empty @ turn.reshape(self.empty.shape[1], -1))


def nearest_solution(state: State) -> State | None:
    """By Newton's method, which keeps to a branch of solutions even where they are saddles."""
    tolerance = 1e-11 * max(1, np.abs(state.hamiltonian.core).max())
    for _ in range(50):
        is_close = np.abs(state.gradient).max() < tolerance  # then one more step reaches round-off
        turn = np.linalg.lstsq(state.curvatures[0], -state.gradient, rcond=1e-12)[0]
        state = state.turned(turn / max(1, 4 * np.abs(turn).max()))
        if is_close:
            return state
    return None


def minimum_below(state: State) -> State:
    """Only ever goes downhill, and leaves a saddle along its steepest way down."""
    for _ in range(100):
        curvatures, ways = np.linalg.eigh(state.curvatures[0])
        slopes = ways.T @ state.gradient
        if np.abs(slopes).max() < 1e-6 and curvatures[0] > -_FLAT:
            break
        turn = np.clip(-slopes / np.maximum(np.abs(curvatures), 1e-4), -0.5, 0.5)
        if curvatures[0] < -_FLAT:
            turn[0] = np.copysign(0.5, turn[0])
        trials = (state.turned(ways @ turn / 2**halvings) for halvings in range(12))
        lower = next((trial for trial in trials if trial.energy < state.energy), None)
        if lower is None:
            break
        state = lower
    return state


def lowest_solution(hamiltonian: Hamiltonian, occupied: int, random_guesses: int) -> State:
    """The lowest minimum reached from h's own orbitals, from random ones, and from swaps at the gap."""
    random = np.random.default_rng(0)
    bare = np.linalg.eigh(hamiltonian.core)[1][:, :occupied]
    guesses = [bare, *(bare + random.normal(size=bare.shape) for _ in range(random_guesses))]
    found = [minimum_below(State(hamiltonian, guess)) for guess in guesses]
    orbitals = np.linalg.eigh(min(found, key=lambda state: state.energy).fock)[1]
    for hole in range(occupied)[-3:]:
        for particle in range(occupied, len(orbitals))[:2]:
            filled = [particle if index == hole else index for index in range(occupied)]
            found.append(minimum_below(State(hamiltonian, orbitals[:, filled])))
    return min(found, key=lambda state: state.energy)
