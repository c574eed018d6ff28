"""The electrons' start: the ground state, another state of either basis, or any given psi."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdapp.dynamics.physics.declarations import Method, Values
from mdapp.inputs.specs import InputError, Spec, parse_number, quoted, split_list
from mdapp.models.point import SAME_LEVEL, ModelAtPoint

_NEARLY_GROUND = 0.25  # of p_E; so an earlier run can be continued
_PURE = 1e-6


@dataclass(frozen=True)
class Amplitudes(Spec):
    """Complex numbers, as such, as text like `0.6+0.8j`, or as [real, imaginary] pairs."""

    def parse(self, value: object) -> tuple[tuple[float, float], ...]:
        value = value[0] if isinstance(value, np.ndarray) and value.ndim == 2 and len(value) == 1 else value
        if isinstance(value, str) and value.count("[") == value.count("]") > 1:
            value = [pair.split(",") for pair in re.findall(r"\[([^][]*)\]", value)]
        pairs = tuple(map(self._pair, split_list(self.name, value)))
        if not 1e-100 < math.hypot(*np.ravel(pairs)) < 1e100:
            raise InputError(self.name, "must have a length between 1e-100 and 1e100; it is then normalised")
        return pairs

    def _pair(self, item: Any) -> tuple[float, float]:
        try:
            number = complex(item.replace("i", "j")) if isinstance(item, str) else item
            real, imag = number if isinstance(number, list | tuple) else (number.real, number.imag)
        except (AttributeError, ValueError):
            raise InputError(self.name, f"{quoted(item)} is not a number like 0.6+0.8j") from None
        return parse_number(self.name, real), parse_number(self.name, imag)


@dataclass(frozen=True, eq=False)
class Electrons:
    at: ModelAtPoint
    energy: float
    excitation: float = 0.0
    chosen: NDArray[Any] | None = None  # psi, unless it is the ground state
    surface: int | None = None  # the active one, for a run that moves on a surface

    @property
    def psi(self) -> NDArray[Any]:
        """Shape (orbitals, basis size)."""
        return self.at.ground_state if self.chosen is None else self.chosen[None]

    @property
    def is_excited(self) -> bool:
        return self.excitation > _NEARLY_GROUND

    @property
    def amplitudes(self) -> NDArray[Any]:
        """In the adiabatic basis."""
        return np.asarray(self.at.eigenstates[1].conj().T @ self.psi[0])


def first_electrons(at: ModelAtPoint, values: Values) -> Electrons:
    state, basis, psi0 = values["state"], values["basis"], values["psi0"]
    if (state, basis, psi0) == (0, "adiabatic", None):
        return Electrons(at, float(at.levels[0]))
    if psi0 and not at.model.has_matrix:
        raise InputError("psi0", "is for a matrix potential; a molecule always starts in its ground state")
    levels, states = at.eigenstates
    if state >= len(levels):
        last = str(len(levels) - 1)
        raise InputError(
            "state", f"must be from 0 to {last}, since states count from 0", {f"Use {last}": last}
        )
    if psi0 and len(psi0) != len(levels):
        raise InputError("psi0", f"must have {len(levels)} numbers, one for each diabatic state")
    psi = (
        np.array(psi0) @ [1, 1j]
        if psi0
        else (states.T if basis == "adiabatic" else np.eye(len(levels)))[state]
    )
    psi = psi / np.linalg.norm(psi)
    populations = np.abs(states.conj().T @ psi) ** 2
    is_above = levels - levels[0] > SAME_LEVEL * np.abs(levels).max()
    return Electrons(at, float(populations @ levels), float(populations[is_above].sum()), psi)


def for_method(electrons: Electrons, method: Method, values: Values, named_state: int | None) -> Electrons:
    """With the surface of a method that moves on one. Beside a given psi, a named state is that surface."""
    if not (method.draw_start or (method.stays_in_ground_state and electrons.chosen is not None)):
        return electrons
    (levels, states), amplitudes = electrons.at.eigenstates, electrons.amplitudes
    populations = np.abs(amplitudes) ** 2
    surface, psi = int(populations.argmax()), electrons.psi[0]
    if not method.draw_start:
        if electrons.excitation < _PURE:
            return Electrons(electrons.at, float(levels[0]))
        if populations[surface] < 1 - _PURE:
            problem = f"{method.name} keeps to one surface, and this start is a mixture of several"
            raise InputError(
                "basis", f"{problem}; start in an adiabatic state", {"Use adiabatic": "adiabatic"}
            )
    else:
        chance = np.random.default_rng([values["seed"], 1])
        if not values["psi0"]:
            surface = int(chance.choice(len(levels), p=populations / populations.sum()))
            pure = np.eye(len(levels))[[surface]]
            drawn = method.draw_start(pure, chance).amplitudes[0]
            psi = psi if np.array_equal(drawn, pure[0]) else states @ drawn
        elif named_state is not None:
            surface = named_state
    return replace(electrons, energy=float(levels[surface]), chosen=psi, surface=surface)
