# ruff: noqa: E501
"""Published models of molecules that have absorbed light, each in its authors' units."""

from __future__ import annotations

import math
from typing import Any

from mdapp.inputs.specs import Number
from mdapp.models.potential import Potential
from mdapp.models.units import UNITS, UnitSystem

_MODES = UnitSystem("eV", "none", "electron", "fs")
_INVERSE_EV = UNITS["mass"]["1/eV"].size
_BOHR = 1 / UNITS["length"]["angstrom"].size  # in angstrom


def _model(upper: list[list[str]], coordinates: tuple[str, ...], t_end: float, **fields: Any) -> Potential:
    """`upper` is the upper triangle, row by row."""
    size, x, y = range(len(upper)), coordinates[0], coordinates[-1]
    usual: dict[str, Any] = {
        "matrix": tuple(tuple(upper[min(i, j)][abs(j - i)] for j in size) for i in size),
        "observables": (x, f"{x}^2", *((y, f"{y}^2") if x != y else (f"1/{x}", f"exp(-{x})"))),
        "sliders": {"t_end": (t_end / 20, 10 * t_end), "x0": fields.pop("starts")},
        "basis": "diabatic",
        "group": "Light and molecules",
        "position": 30,
    }
    return Potential(coordinates=coordinates, t_end=t_end, **usual | fields)


def _strength(name: str, label: str, meaning: str, value: float) -> Number:
    return Number(name, label, meaning, value, (0, 3 * value), (-100, 100))


def _morse(
    number: int,
    start: float,
    wells: list[tuple[float, ...]],
    couplings: dict[tuple[int, int], tuple[float, float]],
    strength: float,
    about: str,
) -> Potential:
    """A well is its depth, steepness, place and bottom. A coupling is its decay and place."""
    entries = {place: f"A*exp(-{decay}*(x - {at})^2)" for place, (decay, at) in couplings.items()}
    for i, (depth, steepness, at, bottom) in enumerate(wells):
        entries[i, i] = f"{depth}*(1 - exp(-{steepness}*(x - {at})))^2" + f" + {bottom}" * bool(bottom)
    return _model(
        [[entries.get((i, j), "0") for j in range(i, 3)] for i in range(3)],
        ("x",),
        3000.0,
        name=f"morse-{number}",
        title=f"Three Morse wells {number}",
        parameters=(_strength("A", "A", "Coupling at the crossings, in hartree", strength),),
        system=UnitSystem(),
        masses=(20000.0,),
        x0=(start,),
        widths=(math.sqrt(0.005),),
        starts=(1.5, 8),
        about=about,
        credit="Coronado, Xing and Miller, Chem. Phys. Lett. 349, 521 (2001)",
        position=34,
    )


def _pyrazine(modes: int) -> Potential:
    frequencies, names = (0.074, 0.118, 0.126)[:modes], ("q6a", "q10a", "q1")[:modes]
    third = (" + 0.037*q1", " - 0.254*q1") if modes == 3 else ("", "")
    return _model(
        [[f"3.94 + well - 0.105*q6a{third[0]}", "lam*q10a"], [f"4.84 + well + 0.149*q6a{third[1]}"]],
        names,
        100.0,
        name=f"pyrazine-{modes}",
        title=f"Pyrazine, {modes} modes",
        definitions=(
            f"well = ({' + '.join(f'{w}*{q}^2' for w, q in zip(frequencies, names, strict=True))})/2",
        ),
        parameters=(_strength("lam", "λ", "Coupling along mode 10a, in eV", 0.262),),
        system=_MODES,
        masses=tuple(_INVERSE_EV / frequency for frequency in frequencies),
        x0=(0.0,) * modes,
        off_centre=(0.0, 0.7, 0.0)[:modes],
        widths=(math.sqrt(0.5),) * modes,
        state=1,
        starts=(-5, 5),
        about="The bright state empties into a dark one through a conical intersection, in about 30 fs.",
        credit="Schneider and Domcke, Chem. Phys. Lett. 150, 235 (1988)",
        position=32,
    )


def _ferretti(kind: str, coupling: float) -> Potential:
    return _model(
        [
            ["0.01*(x - 4)^2 + 0.05*y^2", "g*y*exp(-3*(x - 3)^2 - 1.5*y^2)"],
            ["0.01*(x - 3)^2 + 0.05*y^2 + 0.01"],
        ],
        ("x", "y"),
        4000.0,
        name=f"ferretti-{kind}",
        title=f"Ferretti's intersection, {kind}",
        parameters=(_strength("g", "γ", "Coupling, in hartree per bohr", coupling),),
        system=UnitSystem(),
        masses=(20000.0, 6667.0),
        x0=(2.0, 0.0),
        off_centre=(2.0, 0.14),
        widths=(0.1061, 0.1393),
        intersection_at=(3.0, 0.0),
        starts=(-1, 6),
        about="A packet runs straight at a conical intersection, and only its flanks feel the coupling.",
        credit="Ferretti, Granucci, Lami, Persico and Villani, J. Chem. Phys. 104, 5517 (1996)",
        position=33,
    )


MODELS = [
    _model(
        [["core - e2/R - e2*(a1 + a2)/(2*R^4) - 11.3/R^6 - 2*e2*a1*a2/R^7 + 2.075", "A*exp(-0.6931*(R - 6.93)^2)"],
         ["0.813*exp(-4.08*(R - 2.67))"]],
        ("R",), 1200.0,
        name="nai", title="NaI",
        definitions=("core = (2760 + (2.398/R)^8)*exp(-R/0.3489)", "e2 = 14.3996", "a1 = 0.408", "a2 = 6.431"),
        parameters=(_strength("A", "A", "Coupling of the ionic and the covalent state, in eV", 0.055),),
        system=UnitSystem("eV", "angstrom", "amu", "fs"),
        masses=(35480 / UNITS["mass"]["amu"].size,),
        x0=(5.049 * _BOHR,), widths=(0.1047 * _BOHR,), state=1, basis="adiabatic", starts=(2.2, 12),
        about="The excited molecule swings between covalent and ionic, and a part breaks apart at each crossing.",
        credit="Engel and Metiu, J. Chem. Phys. 90, 6116 (1989)",
    ),
    _model(
        [["1.8*(1 - cos(phi)) + 0.095*q^2", "lam*q"], ["2.48 - 0.545*(1 - cos(phi)) + 0.095*q^2 + 0.1*q"]],
        ("phi", "q"), 240.0,
        name="retinal", title="Retinal",
        parameters=(_strength("lam", "λ", "Coupling along the stretch q, in eV", 0.19),),
        observables=("cos(phi)", "q", "q^2", "sin(phi)^2"),
        system=_MODES, masses=(_INVERSE_EV / 4.84e-4, _INVERSE_EV / 0.19), periods=(2 * math.pi, 0.0),
        x0=(0.0, 0.0), off_centre=(0.1, 0.5), widths=(0.09055, math.sqrt(0.5)), state=1, starts=(-3.2, 3.2),
        about="The first step of vision: the molecule twists from cis to trans, and falls to the ground state on the way.",
        credit="Hahn and Stock, J. Phys. Chem. B 104, 1146 (2000)",
    ),
    _pyrazine(2),
    _pyrazine(3),
    _ferretti("weak", 0.01),
    _ferretti("strong", 0.08),
    _morse(
        1, 2.9, [(0.003, 0.65, 5, 0), (0.004, 0.6, 4, 0.01), (0.003, 0.65, 6, 0.006)],
        {(0, 1): (16, 3.4), (1, 2): (16, 4.8)}, 0.002,
        "A bond breaks, and on the way out passes from the first state to the second and on to the third.",
    ),
    _morse(
        2, 3.3, [(0.02, 0.65, 4.5, 0), (0.01, 0.4, 4, 0.01), (0.003, 0.65, 4.4, 0.02)],
        {(0, 1): (32, 3.66), (0, 2): (32, 3.34)}, 0.005,
        "A bond starts within one crossing and meets the next at once, so all three states mix.",
    ),
    _morse(
        3, 2.1, [(0.02, 0.4, 4, 0.02), (0.02, 0.65, 4.5, 0), (0.003, 0.65, 6, 0.02)],
        {(0, 1): (32, 3.4), (0, 2): (32, 4.97)}, 0.005,
        "A bond breaks, and its first state loses a share to each of the others at two separate crossings.",
    ),
]  # fmt: skip
