"""The three scattering models of J. C. Tully, J. Chem. Phys. 93, 1061 (1990), in atomic units."""

from __future__ import annotations

from mdapp.inputs.specs import Number
from mdapp.models.base import Parameters
from mdapp.models.potential import Potential

NUCLEAR_MASS = 2000.0
_MOMENTUM = Number("k", "k", "Incoming momentum, atomic units", 20.0, (2, 40), (0, 1000))


class Scattering(Potential):
    def kinetic_energy(self, parameters: Parameters) -> float:
        return parameters["k"] ** 2 / (2 * NUCLEAR_MASS)


def _model(name: str, title: str, v11: str, v12: str, v22: str, **constants: tuple[float, str]) -> Potential:
    declared = [
        Number(symbol, symbol, meaning, value, (0, 3 * value), (0, 100))
        for symbol, (value, meaning) in constants.items()
    ]
    return Scattering(
        name=name,
        title=title,
        coordinates=("x",),
        matrix=((v11, v12), (v12, v22)),
        parameters=(_MOMENTUM, *declared),
        observables=("x", "x^2", "abs(x)", "exp(-x^2)"),
        x0=(-10.0,),
        t_end=50.0,
        mass=NUCLEAR_MASS,
        sliders={"t_end": (1, 500), "x0": (-15, 15)},
        scattering_range=(-12, 12),
        momentum_parameter=_MOMENTUM.name,
    )


_RISE = "sign(x)*A*(1 - exp(-B*abs(x)))"

MODELS = [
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
