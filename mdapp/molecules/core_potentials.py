"""Which basis sets leave the core to a potential. It goes by name, so that it needs no PySCF."""

from __future__ import annotations

import re

_UP_TO_KRYPTON = [
    "H",
    "He",
    "Li",
    "Be",
    "B",
    "C",
    "N",
    "O",
    "F",
    "Ne",
    "Na",
    "Mg",
    "Al",
    "Si",
    "P",
    "S",
    "Cl",
    "Ar",
    "K",
    "Ca",
    "Sc",
    "Ti",
    "V",
    "Cr",
    "Mn",
    "Fe",
    "Co",
    "Ni",
    "Cu",
    "Zn",
    "Ga",
    "Ge",
    "As",
    "Se",
    "Br",
    "Kr",
]

# The basis, how many of the lightest elements keep all their electrons, and PySCF's name for the
# potential. That is empty where PySCF lacks it, or the basis does not say which one is meant.
_FAMILIES = (
    (r"(lanl.*)", 10, r"\1"),
    (r"(sbkjc|crenb[ls]|stuttgart.*)", 2, r"\1"),
    (r"(ma)?def2.*", 36, "def2svp"),
    (r"(ccecp(he|reg|28|36)?).*", 0, r"\1"),
    (r"bfd.*", 0, "bfd"),
    (r"(aug)?ccp(wc)?v.zpp", 0, "ccpvdzpp"),
    (r"qavgvszps", 2, "ecpqvszp"),
    (r".*gth.*|.*ppnr", 0, ""),
    (r"minao|pob.*", 36, ""),
)


def core_potential(basis: str, symbol: str) -> str | None:
    """The name of the potential that this atom's basis was made for; None if it was made for none."""
    name = re.sub(r"^unc|[-_ ]", "", basis.lower())
    for pattern, all_electron, potential in _FAMILIES:
        if (match := re.fullmatch(pattern, name)) and symbol not in _UP_TO_KRYPTON[:all_electron]:
            return match.expand(potential)
    return None
