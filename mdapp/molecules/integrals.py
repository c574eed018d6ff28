"""A molecule's integrals from PySCF, which is imported only when they are asked for."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import linalg

from mdapp.inputs.errors import InputError, quoted
from mdapp.molecules.atoms import Atom
from mdapp.molecules.core_potentials import core_potential
from mdapp.molecules.hartree_fock import Hamiltonian

_AMU_IN_ELECTRON_MASSES = 1822.8884858012984


class Integrals:
    """Of these atoms in a named basis, with the core potentials that it was made for."""

    def __init__(self, atoms: Sequence[Atom], basis: str, charge: int) -> None:
        try:
            import pyscf
        except ImportError:
            raise InputError("molecule", 'building a table needs PySCF: pip install ".[molecules]"') from None
        self.version: str = pyscf.__version__
        self._atoms = atoms
        symbols = [atom[0] for atom in atoms]
        for symbol in symbols:
            if symbol not in pyscf.data.elements.ELEMENTS[1:]:
                raise InputError("atoms", f"{quoted(symbol)} is not the symbol of an element")
        with warnings.catch_warnings(action="ignore"):
            lone = {symbol: _lone_atom(symbol, basis) for symbol in symbols}
            potentials = {symbol: _potential(atom, symbol, basis) for symbol, atom in lone.items()}
            ecp = {symbol: potential for symbol, potential in potentials.items() if potential}
            self._molecule = pyscf.gto.M(
                atom=self._places(1), basis=basis, ecp=ecp, spin=None, unit="bohr", verbose=0
            )
        self.core_electrons = {symbol: int(potential[0]) for symbol, potential in ecp.items()}
        self.size = int(self._molecule.nao)
        self.occupied, odd = divmod(int(self._molecule.nelectron) - charge, 2)
        if odd:
            raise InputError(
                "charge", "leaves an odd number of electrons; only closed shells can be tabulated"
            )
        if not 0 < self.occupied < self.size:
            raise InputError("basis", "must leave at least one orbital occupied and one empty")

    @property
    def sigma_functions(self) -> list[int]:
        """Those that turning about a diatomic's axis leaves alone; all, if there are more atoms."""
        shapes = [label[3] for label in self._molecule.ao_labels(fmt=False)]
        sigma = ("", "z", "z^2", "+0")
        return [index for index, shape in enumerate(shapes) if shape in sigma or len(self._atoms) > 2]

    def reduced_mass(self, amu: float | None) -> float:
        """In electron masses; by default that of the first two atoms."""
        from pyscf.data.elements import COMMON_ISOTOPE_MASSES, ELEMENTS

        first, second = (round(COMMON_ISOTOPE_MASSES[ELEMENTS.index(atom[0])], 6) for atom in self._atoms[:2])
        return float((amu or first * second / (first + second)) * _AMU_IN_ELECTRON_MASSES)

    def at(self, r: float) -> Hamiltonian:
        """In the whole basis, Lowdin-orthonormalised."""
        from pyscf.scf.hf import get_hcore

        molecule = self._molecule.set_geom_(self._places(r), unit="bohr", inplace=False)
        weights, vectors = np.linalg.eigh(molecule.intor("int1e_ovlp"))
        if weights[0] < 1e-8:
            raise InputError("basis", f"is linearly dependent at R = {r:.3g} bohr; keep to longer bonds")
        lowdin, eri = vectors / np.sqrt(weights) @ vectors.T, molecule.intor("int2e")
        for _ in range(4):
            eri = np.tensordot(eri, lowdin, (0, 0))
        return Hamiltonian(np.array(molecule.energy_nuc()), lowdin @ get_hcore(molecule) @ lowdin, eri)

    def _places(self, r: float) -> list[tuple[str, tuple[float, float, float]]]:
        return [(symbol, (0, y + r * dy, x + r * dx)) for symbol, x, y, dx, dy in self._atoms]


def _lone_atom(symbol: str, basis: str) -> Any:
    from pyscf import gto

    unknown = InputError("basis", f"PySCF has no basis {quoted(basis)} for {symbol}")
    if not re.fullmatch(r"[\w+*(),-]{1,40}", basis):
        raise unknown
    try:
        atom = gto.M(atom=[(symbol, (0, 0, 0))], basis=basis, spin=None, verbose=0)
    except (RuntimeError, LookupError, OSError, ValueError):
        raise unknown from None
    if not atom.nao:
        raise unknown
    return atom


def _potential(atom: Any, symbol: str, basis: str) -> Any:
    """The atom's core potential in PySCF's form, which starts with the electrons that it replaces."""
    from pyscf import gto

    name = core_potential(basis, symbol)
    try:
        potential = gto.basis.load_ecp(name or basis, symbol)
    except (RuntimeError, LookupError, OSError, ValueError, TypeError):  # no such file, or not of that kind
        potential = None
    if not potential and (name is not None or not _holds_a_core(atom)):
        raise InputError(
            "basis",
            f"{quoted(basis)} needs a core potential or pseudopotential for {symbol}, and none can be "
            "loaded by that name; try sto-3g, lanl2dz or sbkjc",
        )
    return potential


def _holds_a_core(atom: Any) -> bool:
    """Whether one electron comes near its exact energy, -Z²/2. It finds valence bases of any name."""
    core, charge = atom.intor("int1e_kin") + atom.intor("int1e_nuc"), atom.atom_charge(0)
    overlap = atom.intor("int1e_ovlp") + 1e-10 * np.eye(atom.nao)
    return bool(charge < 3 or linalg.eigvalsh(core, overlap)[0] < -0.8 * charge**2 / 2)
