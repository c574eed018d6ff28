"""What a molecule's table is made from, and the recipes of the tables that come with mdapp."""

from __future__ import annotations

from dataclasses import dataclass

from mdapp.molecules.atoms import Atom, diatomic

_HYDROGEN_MASS = 1.007825  # in amu


@dataclass(frozen=True)
class Recipe:
    """A molecule, the range of R to tabulate it over, and its usual run. Lengths are in bohr."""

    formula: str  # as a title shows it
    atoms: tuple[Atom, ...]
    basis: str
    limits: tuple[float, float]
    x0: float
    p0: float = 0.0
    t_end: float = 20.0
    charge: int = 0
    reduced_mass: float | None = None  # in amu; by default that of the first two atoms


# The atoms stand at the corners of a parallelogram, which grows wider and flatter with R.
_SHEARED_H4 = tuple(("H", 0.7 * y, 2.4 * y, x / 2, -y / 2) for x in (-1, 1) for y in (-1, 1))

SHIPPED = {
    "h2": Recipe("H₂", diatomic("H", "H"), basis="6-31g", limits=(0.5, 8.0), x0=1.8, t_end=20),
    "heh+": Recipe("HeH⁺", diatomic("He", "H"), basis="6-31g", limits=(0.5, 8.0), x0=1.9, t_end=20, charge=1),
    "lih": Recipe("LiH", diatomic("Li", "H"), basis="sto-3g", limits=(1.2, 8.0), x0=3.8, t_end=20),
    "h4": Recipe(
        "H₄, sheared",
        _SHEARED_H4,
        basis="sto-3g",
        limits=(0.8, 3.9),
        x0=1.6,
        p0=0.9,
        t_end=3.0,
        reduced_mass=2 * _HYDROGEN_MASS,
    ),
}
