"""What may be wrong with a table that was not checked in its whole basis when it was made."""

from __future__ import annotations

import re

import numpy as np

from mdapp.molecules.core_potentials import core_potential
from mdapp.molecules.hartree_fock import SMALLEST_EXCITATION, State
from mdapp.molecules.tables import EXCITATION, Table

# For hydrogen and helium, these bases have s functions only.
_SMALL_BASIS = re.compile(r"sto\dg|\d+\+*g[*s]?")
_NO_COUPLING = 1e-10  # in hartree
_EXCITATION_PLACES = 200
_STABILITY_PLACES = 3


def leaves_out_pi_states(table: Table) -> bool:
    """Returns whether the tabulated excitation is only the lowest among the sigma functions of its basis."""
    if table.was_checked or len(table.atoms) != 2:
        return False
    is_light = all(symbol in ("H", "He") for symbol in table.symbols)
    if is_light and _SMALL_BASIS.fullmatch(re.sub("[-_]", "", table.basis.lower())):
        return False
    # By symmetry, h never couples a pi function to the first function, which is an s function.
    couplings = np.abs(table.core_series[0]).max(axis=1)
    return bool(couplings.min() > _NO_COUPLING)


def doubts_about(table: Table) -> tuple[str, ...]:
    """Returns why results from this table may be wrong and what to try, in whole sentences."""
    if table.was_checked:
        return ()
    doubts = []
    elements = dict.fromkeys(table.symbols)
    without_core = [symbol for symbol in elements if core_potential(table.basis, symbol) is not None]
    if without_core:
        doubts.append(
            f"The basis {table.basis} is made for a core potential on {' and '.join(without_core)}, and this "
            "table has none, so its energies and forces are wrong. Make it again with `mdapp molecule`."
        )
    if unstable := _unstable_places(table):
        doubts.append(
            f"This table's lowest excitation energy falls to zero, first near R = {min(unstable):.3g} bohr. "
            "Its Hartree-Fock state is not a stable ground state there, so the gap and the excitation p_E "
            "cannot be trusted. Make it again with `mdapp molecule`, which looks for a range that works."
        )
    return tuple(doubts)


def _unstable_places(table: Table) -> list[float]:
    """Returns values of R at which the tabulated state is not a stable minimum."""
    grid = np.geomspace(*table.limits, _EXCITATION_PLACES)
    places: list[float] = grid[table.ground_at(grid)[EXCITATION] < SMALLEST_EXCITATION].tolist()
    # A saddle for both real and imaginary turns has a positive tabulated excitation, so look at it too.
    for r in np.geomspace(*table.limits, _STABILITY_PLACES):
        if not State(table.hamiltonian(r), table.occupied_orbitals(r)).is_stable:
            places.append(r)
    return places
