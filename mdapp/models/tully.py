"""The three scattering models of J. C. Tully, J. Chem. Phys. 93, 1061 (1990), and two in their style.

Each of his comes twice: scaled as the paper's models are, and in atomic units.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from mdapp.inputs.specs import Number
from mdapp.models.base import Parameters
from mdapp.models.potential import Potential
from mdapp.models.units import UnitSystem

NUCLEAR_MASS = 2000.0
_MOMENTUM = Number("k", "k", "Incoming momentum, atomic units", 20.0, (2, 40), (0, 1000))


class Scattering(Potential):
    def kinetic_energy(self, parameters: Parameters) -> float:
        return parameters["k"] ** 2 / (2 * NUCLEAR_MASS)


def _constants(**constants: tuple[float, str]) -> tuple[Number, ...]:
    return tuple(
        Number(name, name, meaning, value, (0, 3 * value), (0, 100))
        for name, (value, meaning) in constants.items()
    )


def _model(name: str, title: str, v11: str, v12: str, v22: str, **constants: tuple[float, str]) -> Potential:
    return Scattering(
        name=name,
        title=title,
        coordinates=("x",),
        matrix=((v11, v12), (v12, v22)),
        parameters=(_MOMENTUM, *_constants(**constants)),
        observables=("x", "x^2", "abs(x)", "exp(-x^2)"),
        x0=(-10.0,),
        t_end=50.0,
        mass=NUCLEAR_MASS,
        sliders={"t_end": (1, 500), "x0": (-15, 15)},
        scattering_range=(-12, 12),
        momentum_parameter=_MOMENTUM.name,
        group="Scaled",
        position=11,
        credit="Tully, J. Chem. Phys. 93, 1061 (1990)",
    )


_RISE = "sign(x)*A*(1 - exp(-B*abs(x)))"

_SCALED = [
    _model(
        "tully-simple", "Tully 1: simple crossing",
        _RISE, "C*exp(-D*x^2)", f"-{_RISE}",
        A=(0.01, "Half the gap far away"),
        B=(1.6, "Steepness of the crossing"),
        C=(0.005, "Coupling at the crossing"),
        D=(1.0, "Decay of the coupling"),
    ),
    _model(
        "tully-dual", "Tully 2: two crossings",
        "0", "C*exp(-D*x^2)", "E0 - A*exp(-B*x^2)",
        A=(0.1, "Depth of the upper state's well"),
        B=(0.28, "Decay of that well"),
        C=(0.015, "Coupling at the centre"),
        D=(0.06, "Decay of the coupling"),
        E0=(0.05, "The gap far away"),
    ),
    _model(
        "tully-extended", "Tully 3: extended coupling",
        "A", "B*(1 + sign(x)*(1 - exp(-C*abs(x))))", "-A",
        A=(6e-4, "Half the gap on the left"),
        B=(0.1, "Coupling at the centre"),
        C=(0.9, "Steepness of the coupling"),
    ),
]  # fmt: skip


def _physical(
    model: Potential, name: str, title: str, about: str, start: float = -10, k: float = 20, **changes: Any
) -> Potential:
    fields: dict[str, Any] = {
        "system": UnitSystem(),
        "masses": (NUCLEAR_MASS,),
        "parameters": (replace(_MOMENTUM, default=k), *model.parameters[1:]),
        "x0": (float(start),),
        "t_end": 2.5 * abs(start) * NUCLEAR_MASS / k,
        "sliders": {"t_end": (200, 50_000), "x0": (2 * start, -2 * start)},
        "scattering_range": (1.2 * start, -1.2 * start),
        "group": "Scattering",
        "position": 20,
    }
    return replace(model, name=name, title=title, about=about, **fields | changes)


MODELS = [
    *_SCALED,
    _physical(
        _SCALED[0], "tully-1", "Tully 1 (atomic units)",
        "One avoided crossing: the faster the nucleus, the more of it ends on the upper surface.",
    ),
    _physical(
        _SCALED[1], "tully-2", "Tully 2 (atomic units)",
        "Two crossings in a row, whose paths interfere, so the outcome swings with the momentum.", k=30,
    ),
    _physical(
        _SCALED[2], "tully-3", "Tully 3 (atomic units)",
        "The surfaces part for good: a slow packet splits into one part that passes and one that turns back.",
        start=-15, k=10, t_end=6000.0,
    ),
    _physical(
        _SCALED[2], "double-arch", "Double arch",
        "The parts of a packet travel at different speeds, and no longer overlap when the surfaces meet.",
        start=-20, t_end=3520.0,
        matrix=(("A", "B*(f(x + Z) - f(x - Z))"), ("B*(f(x + Z) - f(x - Z))", "-A")),
        definitions=("f(u) = sign(u)*(1 - exp(-C*abs(u)))",),
        parameters=(_MOMENTUM, *_constants(
            A=(6e-4, "Half the gap far away"), B=(0.1, "Half the coupling between the arches' feet"),
            C=(0.9, "Steepness of the coupling"), Z=(4.0, "Half the width of the arches"),
        )),
        credit="Subotnik and Shenvi, J. Chem. Phys. 134, 024105 (2011)",
    ),
    _physical(
        _SCALED[0], "super-exchange", "Super-exchange",
        "Two states are coupled only through a third, which a slow nucleus has too little energy to enter.",
        matrix=(("0", "A*g", "0"), ("A*g", "E1", "B*g"), ("0", "B*g", "E2")),
        definitions=("g = exp(-x^2/2)",),
        parameters=(replace(_MOMENTUM, default=10.0), *_constants(
            A=(0.001, "Coupling into the bridge"), B=(0.01, "Coupling out of the bridge"),
            E1=(0.01, "Energy of the bridge"), E2=(0.005, "Energy of the last state"),
        )),
        k=10,
        credit="Wang, Trivedi and Prezhdo, J. Chem. Theory Comput. 10, 3598 (2014)",
    ),
]  # fmt: skip
