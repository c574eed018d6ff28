"""Compute the example table of curves, the ionic and covalent states of KI, with PySCF.

Run `python -m scripts.ki_scan`. It takes about three minutes.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import pyscf
from pyscf import gto, lo, mcscf, scf

from mdapp.arrays import Array
from mdapp.models.curves.example import EXAMPLE_TABLE

BASIS = "def2-SVPD"
POTASSIUM_MASS = 38.964
IODINE_MASS = 126.904
CORE = {"A1": 10, "B1": 5, "B2": 5, "A2": 1}  # These orbitals are always full.
NEIGHBOUR = 0.005  # The coupling comes from the overlap of two points this many Å to either side.

# In Å. The points are close on the wall, in the well and at the avoided crossing.
DISTANCES = np.concatenate(
    [
        [2.3, 2.4, 2.5, 2.6, 2.75, 2.9, 3.05, 3.2, 3.4, 3.6, 3.8, 4.0, 4.3, 4.6, 5.0, 5.5, 6.0, 6.5, 7.0],
        [7.5, 8.0, 8.4, 8.8, 9.1, 9.3, 9.5, 9.6, 9.7, 9.78, 9.85, 9.9, 9.95, 10.0, 10.05, 10.1, 10.15],
        [10.22, 10.3, 10.4, 10.5, 10.7, 10.9, 11.2, 11.6, 12.0, 13.0, 14.0, 16.0, 18.0, 20.0],
    ]
)

HEADER = f"""\
# Potassium iodide: the two lowest 1Sigma+ states, ionic and covalent, and their nonadiabatic coupling.
# CASSCF(2,2)/{BASIS}, averaged over both states, with a core potential on iodine. PySCF {pyscf.__version__}.
# Total energies. This is an illustration: it has no dynamic correlation and no spin-orbit coupling.
# Made by: python -m scripts.ki_scan
R (Angstrom), E0 (hartree), E1 (hartree), d01 (1/Angstrom)
"""


def molecule(distance: float) -> Any:
    """Returns KI along z, with its centre of mass at the origin."""
    potassium = -distance * IODINE_MASS / (POTASSIUM_MASS + IODINE_MASS)
    atoms = [("K", (0, 0, potassium)), ("I", (0, 0, potassium + distance))]
    return gto.M(atom=atoms, basis=BASIS, ecp={"I": "def2-SVP"}, symmetry="C2v", verbose=0)


def solve(distance: float, previous: Any = None) -> Any:
    """Returns both states at a distance, from the orbitals of the previous point if there is one."""
    reference = scf.RHF(molecule(distance))
    states = mcscf.CASSCF(reference, ncas=2, nelecas=2)
    states.fcisolver.wfnsym = "A1"
    states.fix_spin_(ss=0, shift=1.0)
    states.state_average_([0.5, 0.5])
    states.conv_tol = 1e-10
    states.conv_tol_grad = 1e-5
    if previous is None:
        reference.run()
        guess = mcscf.sort_mo_by_irrep(states, reference.mo_coeff, {"A1": 2}, CORE)
    else:
        guess = lo.orth.vec_lowdin(previous.mo_coeff, reference.get_ovlp())
    states.kernel(guess)
    if not states.converged:
        raise RuntimeError(f"CASSCF did not converge at {distance:g} Å.")
    return states


def overlaps(left: Any, right: Any) -> Array:
    """Returns ⟨i|j⟩ of the states at two distances, shape (2, 2)."""
    orbitals = left.mo_coeff.T @ gto.intor_cross("int1e_ovlp", left.mol, right.mol) @ right.mo_coeff
    # The electrons of one spin fill the core and one of the two active orbitals.
    filled = [[*range(left.ncore), left.ncore + active] for active in range(2)]
    one_spin = np.array([[np.linalg.det(orbitals[np.ix_(a, b)]) for b in filled] for a in filled])
    return np.einsum("iab,ac,bd,jcd->ij", np.array(left.ci), one_spin, one_spin, np.array(right.ci))


def follow(distance: float, previous: Any) -> Any:
    """Returns both states at a distance, with the signs that continue those of the previous point."""
    states = solve(distance, previous)
    signs = np.sign(np.diag(overlaps(previous, states)))
    states.ci = [sign * vector for sign, vector in zip(signs, states.ci, strict=True)]
    return states


def row(distance: float, states: Any) -> str:
    """Returns a line of the table, with ⟨0|∂1/∂R⟩ as a central difference of overlaps."""
    mixing = overlaps(follow(distance - NEIGHBOUR, states), follow(distance + NEIGHBOUR, states))
    coupling = (mixing[0, 1] - mixing[1, 0]) / (4 * NEIGHBOUR)
    lower, upper = states.e_states
    return f"{distance:.2f}, {lower:.8f}, {upper:.8f}, {coupling:.5f}\n"


def main() -> None:
    states = solve(DISTANCES[0])
    rows = []
    for distance in DISTANCES:
        states = follow(distance, states)
        rows.append(row(distance, states))
        print(rows[-1], end="", flush=True)
    EXAMPLE_TABLE.write_text(HEADER + "".join(rows), encoding="utf-8")


if __name__ == "__main__":
    main()
