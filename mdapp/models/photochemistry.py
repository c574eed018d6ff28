"""Published models of molecules that have absorbed light, each in its authors' units."""

from __future__ import annotations

import math

from mdapp.formulas.spec import Matrix
from mdapp.inputs.specs import Number
from mdapp.models.potential import Potential, three_states, two_states
from mdapp.models.units import UNITS, UnitSystem

_GROUP = "Light and molecules"
_NORMAL_MODES = UnitSystem(energy="eV", length="none", mass="electron", time="fs")
_INVERSE_EV = UNITS["mass"]["1/eV"].size  # in electron masses
_BOHR = 1 / UNITS["length"]["angstrom"].size  # in angstrom


def _coupling(name: str, label: str, meaning: str, value: float) -> Number:
    return Number(
        name, label, meaning, title="Coupling", default=value, slider=(0, 3 * value), limits=(-100, 100)
    )


def _bond_observables(r: str) -> tuple[str, str, str, str]:
    return r, f"{r}^2", f"1/{r}", f"exp(-{r})"


def _moments(x: str, y: str) -> tuple[str, str, str, str]:
    return x, f"{x}^2", y, f"{y}^2"


_SODIUM_IODIDE = Potential(
    name="nai",
    title="NaI",
    about="The excited molecule swings between covalent and ionic, and a part breaks apart at each crossing.",
    credit="Engel and Metiu, J. Chem. Phys. 90, 6116 (1989)",
    coordinates=("R",),
    matrix=two_states(
        v11="core - e2/R - e2*(a1 + a2)/(2*R^4) - 11.3/R^6 - 2*e2*a1*a2/R^7 + 2.075",
        v12="A*exp(-0.6931*(R - 6.93)^2)",
        v22="0.813*exp(-4.08*(R - 2.67))",
    ),
    definitions=("core = (2760 + (2.398/R)^8)*exp(-R/0.3489)", "e2 = 14.3996", "a1 = 0.408", "a2 = 6.431"),
    parameters=(_coupling("A", "A", "Of the ionic and the covalent state, in eV", 0.055),),
    observables=_bond_observables("R"),
    system=UnitSystem(energy="eV", length="angstrom", mass="amu", time="fs"),
    masses=(35480 / UNITS["mass"]["amu"].size,),
    x0=(5.049 * _BOHR,),
    widths=(0.1047 * _BOHR,),
    state=1,
    basis="adiabatic",
    t_end=1200.0,
    sliders={"t_end": (60.0, 12_000.0), "x0": (2.2, 12)},
    group=_GROUP,
    position=30,
)

_RETINAL = Potential(
    name="retinal",
    title="Retinal",
    about=(
        "The first step of vision: "
        "the molecule twists from cis to trans, and falls to the ground state on the way."
    ),
    credit="Hahn and Stock, J. Phys. Chem. B 104, 1146 (2000)",
    coordinates=("phi", "q"),
    periods=(2 * math.pi, 0.0),
    matrix=two_states(
        v11="1.8*(1 - cos(phi)) + 0.095*q^2",
        v12="lam*q",
        v22="2.48 - 0.545*(1 - cos(phi)) + 0.095*q^2 + 0.1*q",
    ),
    parameters=(_coupling("lam", "λ", "Along the stretch q, in eV", 0.19),),
    observables=("cos(phi)", "q", "q^2", "sin(phi)^2"),
    system=_NORMAL_MODES,
    masses=(_INVERSE_EV / 4.84e-4, _INVERSE_EV / 0.19),
    x0=(0.0, 0.0),
    off_centre=(0.1, 0.5),
    widths=(0.09055, math.sqrt(0.5)),
    state=1,
    basis="diabatic",
    t_end=240.0,
    sliders={"t_end": (12.0, 2400.0), "x0": (-3.2, 3.2)},
    group=_GROUP,
    position=30,
)


def _pyrazine(*, modes: int, about: str, variant_of: str = "") -> Potential:
    """Returns the model with two or three normal modes."""
    coordinates = ("q6a", "q10a", "q1")[:modes]
    frequencies = (0.074, 0.118, 0.126)[:modes]  # in eV
    squares = [f"{frequency}*{q}^2" for frequency, q in zip(frequencies, coordinates, strict=True)]
    dark = "3.94 + well - 0.105*q6a"
    bright = "4.84 + well + 0.149*q6a"
    if modes == 3:
        dark += " + 0.037*q1"
        bright += " - 0.254*q1"
    return Potential(
        name=f"pyrazine-{modes}",
        title=f"Pyrazine, {modes} modes",
        about=about,
        variant_of=variant_of,
        credit="Schneider and Domcke, Chem. Phys. Lett. 150, 235 (1988)",
        coordinates=coordinates,
        matrix=two_states(v11=dark, v12="lam*q10a", v22=bright),
        definitions=(f"well = ({' + '.join(squares)})/2",),
        parameters=(_coupling("lam", "λ", "Along mode 10a, in eV", 0.262),),
        observables=_moments(coordinates[0], coordinates[-1]),
        system=_NORMAL_MODES,
        masses=tuple(_INVERSE_EV / frequency for frequency in frequencies),
        x0=(0.0,) * modes,
        off_centre=(0.0, 0.7, 0.0)[:modes],
        widths=(math.sqrt(0.5),) * modes,
        state=1,
        basis="diabatic",
        t_end=100.0,
        sliders={"t_end": (5.0, 1000.0), "x0": (-5, 5)},
        group=_GROUP,
        position=32,
    )


def _ferretti(kind: str, coupling: float, variant_of: str = "") -> Potential:
    return Potential(
        name=f"ferretti-{kind}",
        variant_of=variant_of,
        title=f"Ferretti's intersection, {kind}",
        about="A packet runs straight at a conical intersection, and only its flanks feel the coupling.",
        credit="Ferretti, Granucci, Lami, Persico and Villani, J. Chem. Phys. 104, 5517 (1996)",
        coordinates=("x", "y"),
        matrix=two_states(
            v11="0.01*(x - 4)^2 + 0.05*y^2",
            v12="g*y*exp(-3*(x - 3)^2 - 1.5*y^2)",
            v22="0.01*(x - 3)^2 + 0.05*y^2 + 0.01",
        ),
        intersection_at=(3.0, 0.0),
        parameters=(_coupling("g", "γ", "Its slope at the intersection, in hartree per bohr", coupling),),
        observables=_moments("x", "y"),
        system=UnitSystem(),
        masses=(20000.0, 6667.0),
        x0=(2.0, 0.0),
        off_centre=(2.0, 0.14),
        widths=(0.1061, 0.1393),
        basis="diabatic",
        t_end=4000.0,
        sliders={"t_end": (200.0, 40_000.0), "x0": (-1, 6)},
        group=_GROUP,
        position=33,
    )


def _morse_well(*, depth: float, steepness: float, centre: float, bottom: float = 0) -> str:
    well = f"{depth}*(1 - exp(-{steepness}*(x - {centre})))^2"
    return f"{well} + {bottom}" if bottom else well


def _gaussian(*, decay: float, centre: float) -> str:
    return f"A*exp(-{decay}*(x - {centre})^2)"


def _morse(*, number: int, about: str, matrix: Matrix, coupling: float, start: float) -> Potential:
    return Potential(
        name=f"morse-{number}",
        title=f"Three Morse wells {number}",
        variant_of="" if number == 1 else "morse-1",
        about=about,
        credit="Coronado, Xing and Miller, Chem. Phys. Lett. 349, 521 (2001)",
        coordinates=("x",),
        matrix=matrix,
        parameters=(_coupling("A", "A", "At the crossings, in hartree", coupling),),
        observables=_bond_observables("x"),
        system=UnitSystem(),
        masses=(20000.0,),
        x0=(start,),
        widths=(math.sqrt(0.005),),
        basis="diabatic",
        t_end=3000.0,
        sliders={"t_end": (150.0, 30_000.0), "x0": (1.5, 8)},
        group=_GROUP,
        position=34,
    )


MODELS = [
    _SODIUM_IODIDE,
    _RETINAL,
    _pyrazine(
        modes=2,
        about="Pyrazine without its mode 1: mode 6a leads to the intersection, and 10a couples the states.",
        variant_of="pyrazine-3",
    ),
    _pyrazine(
        modes=3,
        about="The bright state empties into a dark one through a conical intersection, in about 30 fs.",
    ),
    _ferretti("weak", coupling=0.01),
    _ferretti("strong", coupling=0.08, variant_of="ferretti-weak"),
    _morse(
        number=1,
        about=(
            "A bond breaks, and on the way out passes from the first state to the second and on to the third."
        ),
        matrix=three_states(
            v11=_morse_well(depth=0.003, steepness=0.65, centre=5),
            v22=_morse_well(depth=0.004, steepness=0.6, centre=4, bottom=0.01),
            v33=_morse_well(depth=0.003, steepness=0.65, centre=6, bottom=0.006),
            v12=_gaussian(decay=16, centre=3.4),
            v23=_gaussian(decay=16, centre=4.8),
        ),
        coupling=0.002,
        start=2.9,
    ),
    _morse(
        number=2,
        about="A bond starts within one crossing and meets the next at once, so all three states mix.",
        matrix=three_states(
            v11=_morse_well(depth=0.02, steepness=0.65, centre=4.5),
            v22=_morse_well(depth=0.01, steepness=0.4, centre=4, bottom=0.01),
            v33=_morse_well(depth=0.003, steepness=0.65, centre=4.4, bottom=0.02),
            v12=_gaussian(decay=32, centre=3.66),
            v13=_gaussian(decay=32, centre=3.34),
        ),
        coupling=0.005,
        start=3.3,
    ),
    _morse(
        number=3,
        about=(
            "A bond breaks, "
            "and its first state loses a share to each of the others at two separate crossings."
        ),
        matrix=three_states(
            v11=_morse_well(depth=0.02, steepness=0.4, centre=4, bottom=0.02),
            v22=_morse_well(depth=0.02, steepness=0.65, centre=4.5),
            v33=_morse_well(depth=0.003, steepness=0.65, centre=6, bottom=0.02),
            v12=_gaussian(decay=32, centre=3.4),
            v13=_gaussian(decay=32, centre=4.97),
        ),
        coupling=0.005,
        start=2.1,
    ),
]
