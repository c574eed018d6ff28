"""The three scattering models of J. C. Tully, J. Chem. Phys. 93, 1061 (1990), and two in their style.

Each of his comes twice: scaled as the paper's models are, and in atomic units.
"""

from __future__ import annotations

from dataclasses import replace

from mdapp.formulas.spec import Matrix
from mdapp.inputs.specs import Number
from mdapp.models.base import Parameters
from mdapp.models.potential import Potential, three_states, two_states
from mdapp.models.units import UnitSystem

NUCLEAR_MASS = 2000.0
_TULLY = "Tully, J. Chem. Phys. 93, 1061 (1990)"
_MOMENTUM = Number(
    "k",
    "k",
    "Of the incoming nucleus, in atomic units",
    title="Momentum",
    default=20.0,
    slider=(2, 40),
    limits=(0, 1000),
)
_OBSERVABLES = ("x", "x^2", "abs(x)", "exp(-x^2)")


class Scattering(Potential):
    """A model in which the nucleus comes in from the left, with the momentum k."""

    def kinetic_energy(self, parameters: Parameters) -> float:
        return parameters["k"] ** 2 / (2 * NUCLEAR_MASS)


def _constant(name: str, value: float, title: str, meaning: str) -> Number:
    return Number(
        name, label=name, help=meaning, title=title, default=value, slider=(0, 3 * value), limits=(0, 100)
    )


def _scaled(
    *, name: str, number: int, matrix: Matrix, constants: tuple[Number, ...], coupling: str
) -> Potential:
    """Returns one of Tully's models in the paper's scaled form. `coupling` names its main constant."""
    return Scattering(
        name=name,
        title=f"Tully {number}, scaled",
        variant_of=f"tully-{number}",
        coordinates=("x",),
        matrix=matrix,
        parameters=(_MOMENTUM, *constants),
        main_parameters=(_MOMENTUM.name, coupling),
        observables=_OBSERVABLES,
        x0=(-10.0,),
        t_end=50.0,
        mass=NUCLEAR_MASS,
        sliders={"t_end": (1, 500), "x0": (-15, 15)},
        scattering_range=(-12, 12),
        momentum_parameter=_MOMENTUM.name,
        group="Scattering",
        position=21,
        credit=_TULLY,
    )


def _in_atomic_units(
    *,
    name: str,
    title: str,
    about: str,
    matrix: Matrix,
    constants: tuple[Number, ...],
    coupling: str,
    definitions: tuple[str, ...] = (),
    start: float = -10,
    k: float = 20,
    t_end: float | None = None,
    credit: str = _TULLY,
) -> Potential:
    """Returns a model with a physical mass. By default it runs until a free nucleus would be well past."""
    if t_end is None:
        t_end = 2.5 * abs(start) * NUCLEAR_MASS / k
    return Scattering(
        name=name,
        title=title,
        about=about,
        coordinates=("x",),
        matrix=matrix,
        definitions=definitions,
        parameters=(replace(_MOMENTUM, default=k), *constants),
        main_parameters=(_MOMENTUM.name, coupling),
        observables=_OBSERVABLES,
        system=UnitSystem(),
        x0=(float(start),),
        t_end=t_end,
        mass=NUCLEAR_MASS,
        masses=(NUCLEAR_MASS,),
        sliders={"t_end": (200, 50_000), "x0": (2 * start, -2 * start)},
        scattering_range=(1.2 * start, -1.2 * start),
        momentum_parameter=_MOMENTUM.name,
        group="Scattering",
        position=20,
        credit=credit,
    )


_RISE = "sign(x)*A*(1 - exp(-B*abs(x)))"
_SIMPLE = two_states(v11=_RISE, v12="C*exp(-D*x^2)", v22=f"-{_RISE}")
_SIMPLE_CONSTANTS = (
    _constant("A", 0.01, "Far level", "Half the gap far away"),
    _constant("B", 1.6, "Steepness", "How fast the levels part"),
    _constant("C", 0.005, "Coupling", "Half the gap at the crossing"),
    _constant("D", 1.0, "Decay", "How fast the coupling fades"),
)

_DUAL = two_states(v11="0", v12="C*exp(-D*x^2)", v22="E0 - A*exp(-B*x^2)")
_DUAL_CONSTANTS = (
    _constant("A", 0.1, "Well depth", "Of the upper state"),
    _constant("B", 0.28, "Well decay", "How fast the well levels off"),
    _constant("C", 0.015, "Coupling", "Its value at the centre"),
    _constant("D", 0.06, "Decay", "How fast the coupling fades"),
    _constant("E0", 0.05, "Far gap", "The gap far away"),
)

_EXTENDED = two_states(v11="A", v12="B*(1 + sign(x)*(1 - exp(-C*abs(x))))", v22="-A")
_EXTENDED_CONSTANTS = (
    _constant("A", 6e-4, "Far level", "Half the gap on the left"),
    _constant("B", 0.1, "Coupling", "Its value at the centre"),
    _constant("C", 0.9, "Steepness", "How fast the coupling rises"),
)

MODELS = [
    _scaled(name="tully-simple", number=1, matrix=_SIMPLE, constants=_SIMPLE_CONSTANTS, coupling="C"),
    _scaled(name="tully-dual", number=2, matrix=_DUAL, constants=_DUAL_CONSTANTS, coupling="C"),
    _scaled(name="tully-extended", number=3, matrix=_EXTENDED, constants=_EXTENDED_CONSTANTS, coupling="B"),
    _in_atomic_units(
        name="tully-1",
        title="Tully 1: simple crossing",
        about="One avoided crossing: the faster the nucleus, the more of it ends on the upper surface.",
        matrix=_SIMPLE,
        constants=_SIMPLE_CONSTANTS,
        coupling="C",
    ),
    _in_atomic_units(
        name="tully-2",
        title="Tully 2: two crossings",
        about="Two crossings in a row, whose paths interfere, so the outcome swings with the momentum.",
        matrix=_DUAL,
        constants=_DUAL_CONSTANTS,
        coupling="C",
        k=30,
    ),
    _in_atomic_units(
        name="tully-3",
        title="Tully 3: extended coupling",
        about=(
            "The surfaces part for good: "
            "a slow packet splits into one part that passes and one that turns back."
        ),
        matrix=_EXTENDED,
        constants=_EXTENDED_CONSTANTS,
        coupling="B",
        start=-15,
        k=10,
        t_end=6000.0,
    ),
    _in_atomic_units(
        name="double-arch",
        title="Double arch",
        about=(
            "The parts of a packet travel at different speeds, and no longer overlap when the surfaces meet."
        ),
        matrix=two_states(v11="A", v12="B*(f(x + Z) - f(x - Z))", v22="-A"),
        definitions=("f(u) = sign(u)*(1 - exp(-C*abs(u)))",),
        constants=(
            _constant("A", 6e-4, "Far level", "Half the gap far away"),
            _constant("B", 0.1, "Coupling", "Half its value between the arches' feet"),
            _constant("C", 0.9, "Steepness", "How fast the coupling rises"),
            _constant("Z", 4.0, "Half width", "Of the arches"),
        ),
        coupling="B",
        start=-20,
        k=20.0,
        t_end=3520.0,
        credit="Subotnik and Shenvi, J. Chem. Phys. 134, 024105 (2011)",
    ),
    _in_atomic_units(
        name="super-exchange",
        title="Super-exchange",
        about=(
            "Two states are coupled only through a third, "
            "which a slow nucleus has too little energy to enter."
        ),
        matrix=three_states(v11="0", v22="E1", v33="E2", v12="A*g", v23="B*g"),
        definitions=("g = exp(-x^2/2)",),
        constants=(
            _constant("A", 0.001, "First coupling", "Into the bridge"),
            _constant("B", 0.01, "Second coupling", "Out of the bridge"),
            _constant("E1", 0.01, "Bridge energy", "Of the state in between"),
            _constant("E2", 0.005, "Final energy", "Of the last state"),
        ),
        coupling="A",
        k=10.0,
        credit="Wang, Trivedi and Prezhdo, J. Chem. Theory Comput. 10, 3598 (2014)",
    ),
]
