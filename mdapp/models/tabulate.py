"""Builds a molecule's table with PySCF, which is imported only here and only when called."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from scipy import linalg

from mdapp.inputs.specs import InputError, quoted
from mdapp.models.base import Array, Atom
from mdapp.models.tables import MAX_ORBITALS, Table

AMU_IN_ELECTRON_MASSES = 1822.8884858012984
_INTEGRAL_TERMS = 48
_GROUND_TERMS = 20
_NARROWEST_PIECE = 1e-4


@dataclass(frozen=True)
class Recipe:
    formula: str
    atoms: tuple[Atom, ...]
    basis: str
    limits: tuple[float, float]
    x0: float
    p0: float = 0.0
    t_end: float = 20.0
    charge: int = 0
    reduced_mass: float | None = None  # in amu; by default that of the first two atoms


def diatomic(first: str, second: str) -> tuple[Atom, ...]:
    return (first, 0, 0, -0.5, 0), (second, 0, 0, 0.5, 0)


_SHEARED_H4 = tuple(("H", 0.7 * y, 2.4 * y, x / 2, -y / 2) for x in (-1, 1) for y in (-1, 1))
SHIPPED = {
    "h2": Recipe("H₂", diatomic("H", "H"), "6-31g", (0.5, 8.0), 1.8, t_end=20),
    "heh+": Recipe("HeH⁺", diatomic("He", "H"), "6-31g", (0.5, 8.0), 1.9, t_end=20, charge=1),
    "lih": Recipe("LiH", diatomic("Li", "H"), "sto-3g", (1.2, 8.0), 3.8, t_end=20),
    "h4": Recipe("H₄, sheared", _SHEARED_H4, "sto-3g", (0.8, 3.9), 1.6, 0.9, 3.0, reduced_mass=2 * 1.007825),
}


def tabulate(recipe: Recipe) -> Table:
    try:
        import pyscf.scf
    except ImportError:
        raise InputError("molecule", 'building a table needs PySCF: pip install ".[molecules]"') from None
    if not 0.1 <= recipe.limits[0] < recipe.x0 < recipe.limits[1] <= 50:
        raise InputError("range", "must rise from 0.1 bohr or more, past the start, to 50 at most")
    start = _molecule(recipe, recipe.x0)
    kept = _sigma_functions(start) if len(recipe.atoms) == 2 else np.arange(start.nao)
    _check_size(len(kept))
    if not 0 < start.nelectron < 2 * start.nao:
        raise InputError("basis", "must leave at least one orbital occupied and one empty")
    field = pyscf.scf.RHF(start).run()
    pi_occupied = np.abs(np.delete(field.make_rdm1(), kept, axis=0)).max(initial=0) > 1e-5
    if pi_occupied or start.nelectron >= 2 * len(kept):
        kept = np.arange(start.nao)
    _check_size(len(kept))
    root = linalg.sqrtm(start.intor("int1e_ovlp")[np.ix_(kept, kept)]).real
    occupied = root @ field.mo_coeff[kept, : start.nelectron // 2]

    masses = np.round(start.atom_mass_list(mass_table=pyscf.data.elements.COMMON_ISOTOPE_MASSES), 6)
    reduced_mass = recipe.reduced_mass or masses[0] * masses[1] / (masses[0] + masses[1])
    about = vars(recipe) | {
        "reduced_mass": float(reduced_mass * AMU_IN_ELECTRON_MASSES),
        "orbitals": len(kept),
        "occupied": occupied.shape[1],
        "pyscf": pyscf.__version__,
    }
    low, high = np.log(recipe.limits)
    columns = [_integrals(_molecule(recipe, r), kept) for r in _nodes(low, high, _INTEGRAL_TERMS)]
    table = Table(about, _series(columns), np.empty(0), np.empty(0))
    solved = {recipe.x0: occupied}
    for end in recipe.limits:  # short strides keep to one branch of solutions
        for r in np.geomspace(recipe.x0, end, 60):
            _ground_state(table, r, solved)
    pieces = dict(_ground_pieces(table, low, high, solved))
    return Table(about, table.integrals, np.array(list(pieces.values())), np.array([low, *pieces]))


def _check_size(orbitals: int) -> None:
    if orbitals > MAX_ORBITALS:
        raise InputError(
            "basis", f"gives {orbitals} orbitals and the limit is {MAX_ORBITALS}; try a smaller one"
        )


def _molecule(recipe: Recipe, r: float) -> Any:
    from pyscf import gto
    from pyscf.data.elements import ELEMENTS

    for symbol, *_ in recipe.atoms:
        if symbol not in ELEMENTS[1:]:
            raise InputError("atoms", f"{quoted(symbol)} is not the symbol of an element")
    if (sum(ELEMENTS.index(atom[0]) for atom in recipe.atoms) - recipe.charge) % 2:
        raise InputError("charge", "leaves an odd number of electrons; only closed shells can be tabulated")
    atoms = [(symbol, (0, y + r * dy, x + r * dx)) for symbol, x, y, dx, dy in recipe.atoms]
    unknown = InputError("basis", f"PySCF has no basis {quoted(recipe.basis)} for these atoms")
    if not re.fullmatch(r"[\w+*(),-]{1,40}", recipe.basis):
        raise unknown
    try:
        with warnings.catch_warnings(action="ignore"):
            return gto.M(atom=atoms, basis=recipe.basis, charge=recipe.charge, unit="bohr", verbose=0)
    except (RuntimeError, KeyError, OSError):
        raise unknown from None


def _sigma_functions(molecule: Any) -> Any:
    return np.flatnonzero([label[3] in ("", "z", "z^2", "+0") for label in molecule.ao_labels(fmt=False)])


def _nodes(low: float, high: float, count: int) -> Array:
    """Values of R for a series between two values of log R."""
    return np.asarray(np.exp((low + high + (high - low) * chebyshev.chebpts1(count)) / 2))


def _series(values: Sequence[Array]) -> Array:
    return np.ascontiguousarray(chebyshev.chebfit(chebyshev.chebpts1(len(values)), values, len(values) - 1))


def _integrals(molecule: Any, kept: Any) -> Array:
    overlap = molecule.intor("int1e_ovlp")[np.ix_(kept, kept)]
    lowdin = np.zeros((molecule.nao, len(kept)))
    lowdin[kept] = linalg.fractional_matrix_power(overlap, -0.5).real
    core = lowdin.T @ (molecule.intor("int1e_kin") + molecule.intor("int1e_nuc")) @ lowdin
    eri = np.einsum("pqrs,pi,qj,rk,sl->ijkl", molecule.intor("int2e"), *[lowdin] * 4, optimize=True)
    lower = np.tril_indices(len(kept))
    by_pairs = eri[lower][:, *lower]
    return np.concatenate([[molecule.energy_nuc()], core[lower], by_pairs[np.tril_indices(len(by_pairs))]])


def _ground_pieces(
    table: Table, low: float, high: float, solved: dict[float, Array]
) -> Iterator[tuple[float, Array]]:
    """Halves an interval of log R until a series resolves each part. Yields upper end and series."""
    series = _series([_ground_state(table, r, solved) for r in _nodes(low, high, _GROUND_TERMS)])
    if np.abs(series[-2:, 2:]).max() < 1e-11:
        yield high, series
    elif high - low < _NARROWEST_PIECE:
        raise InputError(
            "range", f"the Hartree-Fock ground state jumps at R = {np.exp(low):.3g} bohr; stop short of it"
        )
    else:
        yield from _ground_pieces(table, low, (low + high) / 2, solved)
        yield from _ground_pieces(table, (low + high) / 2, high, solved)


def _ground_state(table: Table, r: float, solved: dict[float, Array]) -> Array:
    nearest = min(solved, key=lambda known: abs(known - r))
    solved[r], row = _newton(table, r, solved[nearest])
    return row


def _newton(table: Table, r: float, occupied: Array) -> tuple[Array, Array]:
    """The solution nearest these orbitals, and its row of Table.ground."""
    repulsion, core, eri = table.operators(np.array(r))
    k, n = table.occupied, table.orbitals
    for _ in range(50):
        orbitals = linalg.svd(occupied)[0]
        o, v = orbitals[:, :k], orbitals[:, k:]
        density = o @ o.T
        fock = table.fock(np.array(r), density)
        direct = np.einsum("pqrs,pa,qi,rb,sj->aibj", eri, v, o, v, o, optimize=True)
        exchange = np.einsum("pqrs,pa,qb,ri,sj->aibj", eri, v, v, o, o, optimize=True)
        shape = (k * (n - k),) * 2
        a = np.kron(v.T @ fock @ v, np.eye(k)) - np.kron(np.eye(n - k), o.T @ fock @ o)
        a += (2 * direct - exchange).reshape(shape)
        b = (2 * direct - direct.transpose(0, 3, 2, 1)).reshape(shape)
        gradient = (v.T @ fock @ o).ravel()
        if np.abs(gradient).max() < 1e-13 * max(1, np.abs(core).max()):
            # The lowest singlet excitation of time-dependent Hartree-Fock.
            squares = linalg.eigvals((a - b) @ (a + b)).real
            energies = [np.sum((core + fock) * density) + repulsion, np.sqrt(max(squares.min(), 0))]
            return o, np.concatenate([energies, density[np.tril_indices(n)]])
        turn = linalg.lstsq(a + b, -gradient)[0]
        occupied = o + v @ (turn / max(1, 4 * np.abs(turn).max())).reshape(n - k, k)
    raise InputError("range", f"Hartree-Fock does not converge at R = {r:.3g} bohr; try a shorter one")
