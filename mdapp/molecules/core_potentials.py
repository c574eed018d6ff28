"""Which basis sets leave the core to a potential. It goes by name, so that it needs no PySCF."""

from __future__ import annotations

import re
from typing import NamedTuple

# fmt: off
_UP_TO_KRYPTON = [
    "H", "He",
    "Li", "Be", "B", "C", "N", "O", "F", "Ne",
    "Na", "Mg", "Al", "Si", "P", "S", "Cl", "Ar",
    "K", "Ca", "Sc", "Ti", "V", "Cr", "Mn", "Fe", "Co", "Ni", "Cu", "Zn", "Ga", "Ge", "As", "Se", "Br", "Kr",
]
# fmt: on


class _Family(NamedTuple):
    """A family of basis sets that are made for a core potential."""

    pattern: str  # of their names, in lower case and without punctuation
    all_electron_elements: int  # how many of the lightest elements keep all their electrons
    # This is PySCF's name for the potential, in which \1 stands for the pattern's first group.
    # It is empty where PySCF lacks the potential, or the basis does not say which one is meant.
    potential: str


_FAMILIES = (
    _Family(r"(lanl.*)", 10, r"\1"),
    _Family(r"(sbkjc|crenb[ls]|stuttgart.*)", 2, r"\1"),
    _Family(r"(ma)?def2.*", 36, "def2svp"),
    _Family(r"(ccecp(he|reg|28|36)?).*", 0, r"\1"),
    _Family(r"bfd.*", 0, "bfd"),
    _Family(r"(aug)?ccp(wc)?v.zpp", 0, "ccpvdzpp"),
    _Family(r"qavgvszps", 2, "ecpqvszp"),
    _Family(r".*gth.*|.*ppnr", 0, ""),
    _Family(r"minao|pob.*", 36, ""),
)


def core_potential(basis: str, symbol: str) -> str | None:
    """Returns the name of the potential that this atom's basis was made for, or None if it needs none.

    The name is empty if the basis needs a potential that cannot be named.
    """
    name = re.sub(r"^unc|[-_ ]", "", basis.lower())  # An uncontracted basis has the same potential.
    for family in _FAMILIES:
        match = re.fullmatch(family.pattern, name)
        if match and symbol not in _UP_TO_KRYPTON[: family.all_electron_elements]:
            return match.expand(family.potential)
    return None
