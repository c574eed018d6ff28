"""The electrons' start: the ground state, another state of either basis, or any given psi."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdapp.dynamics.physics.declarations import Method
from mdapp.inputs.errors import Code, InputError, quoted
from mdapp.inputs.numbers import parse_number, split_list
from mdapp.inputs.specs import Spec
from mdapp.landscape.frames import Frame, suited_to
from mdapp.landscape.point import ModelAtPoint

# A start counts as excited above this p_E. It is large enough that an earlier run can be continued.
_NEARLY_GROUND = 0.25
# A state that has less than this on the other surfaces lies on one surface.
_PURE = 1e-6

Pairs = tuple[tuple[float, float], ...]  # complex numbers, each as its real and imaginary part


@dataclass(frozen=True)
class Amplitudes(Spec):
    """Complex numbers: as such, as text like `0.6+0.8j`, or as [real, imaginary] pairs."""

    def parse(self, value: object) -> Pairs:
        if isinstance(value, np.ndarray) and value.ndim == 2 and len(value) == 1:
            value = value[0]  # This is one record of `Result.psi`.
        if isinstance(value, str) and value.count("[") == value.count("]") > 1:
            value = [pair.split(",") for pair in re.findall(r"\[([^][]*)\]", value)]
        pairs = tuple(self._pair(item) for item in split_list(self.name, value))
        if not 1e-100 < math.hypot(*np.ravel(pairs)) < 1e100:
            problem = "must have a length between 1e-100 and 1e100; it is then normalised"
            raise InputError(self.name, problem, code=Code.OUT_OF_RANGE)
        return pairs

    def _pair(self, item: Any) -> tuple[float, float]:
        try:
            number = complex(item.replace("i", "j")) if isinstance(item, str) else item
            if isinstance(number, list | tuple):
                real, imaginary = number
            else:
                real, imaginary = number.real, number.imag
        except (AttributeError, ValueError):
            problem = f"{quoted(item)} is not a number like 0.6+0.8j"
            raise InputError(self.name, problem, code=Code.MALFORMED) from None
        return parse_number(self.name, real), parse_number(self.name, imaginary)


@dataclass(frozen=True, eq=False)
class Electrons:
    """The state of the electrons at the start."""

    at: ModelAtPoint
    energy: float
    excitation: float = 0.0
    chosen: NDArray[Any] | None = None  # psi, unless it is the ground state
    surface: int | None = None  # the active one, for a run that moves on a surface
    suited_frame: Frame | None = None  # for such a run, if the states of a level can be chosen to suit psi

    @property
    def frame(self) -> Frame:
        """The adiabatic states, which `surface` and `amplitudes` refer to."""
        return self.suited_frame or self.at.frame

    @property
    def psi(self) -> NDArray[Any]:
        """The wave function, of shape (orbitals, basis size)."""
        return self.at.ground_state if self.chosen is None else self.chosen[None]

    @property
    def is_excited(self) -> bool:
        return self.excitation > _NEARLY_GROUND

    @property
    def amplitudes(self) -> NDArray[Any]:
        """The wave function in the adiabatic basis."""
        return np.asarray(self.frame.states.conj().T @ self.psi[0])


def first_electrons(at: ModelAtPoint, state: int, basis: str, psi0: Pairs | None) -> Electrons:
    """Returns the electrons that the fields describe, whatever the method."""
    if state == 0 and basis == "adiabatic" and psi0 is None:
        return Electrons(at, float(at.levels[0]))
    if psi0 and not at.model.has_matrix:
        problem = "is for a matrix potential; a molecule always starts in its ground state"
        raise InputError("psi0", problem, code=Code.CONFLICT)
    levels, states, ranks = at.frame
    _check_size(len(levels), state, psi0)

    if psi0:
        psi = np.array(psi0) @ [1, 1j]
    elif basis == "adiabatic":
        psi = states[:, state]
    else:
        psi = np.eye(len(levels))[state]
    psi = psi / np.linalg.norm(psi)

    populations = np.abs(states.conj().T @ psi) ** 2
    return Electrons(at, float(populations @ levels), float(populations[ranks > 0].sum()), psi)


def _check_size(size: int, state: int, psi0: Pairs | None) -> None:
    if state >= size:
        last = str(size - 1)
        problem = f"must be from 0 to {last}, since states count from 0"
        raise InputError("state", problem, {f"Use {last}": last}, code=Code.CONFLICT)
    if psi0 and len(psi0) != size:
        raise InputError("psi0", f"must have {size} numbers, one for each diabatic state", code=Code.CONFLICT)


def for_method(electrons: Electrons, method: Method, given: Mapping[str, Any], seed: int) -> Electrons:
    """Adds the active surface, for a method that moves on one."""
    if method.hops and "psi0" in given:
        return _on_named_surface(_with_suited_frame(electrons), given.get("state"))
    if method.hops:
        return _on_drawn_surface(_with_suited_frame(electrons), method, seed)
    if method.stays_in_ground_state and electrons.chosen is not None:
        return _on_own_surface(electrons, method)
    return electrons


def _with_suited_frame(electrons: Electrons) -> Electrons:
    at = electrons.at
    if at.model.is_two_state or not at.model.has_few_real_states:  # Only the other kernels take any frame.
        return electrons
    return replace(
        electrons, suited_frame=suited_to(electrons.psi[0], at.frame, at.model, at.parameters, at.x)
    )


def _populations(electrons: Electrons) -> NDArray[Any]:
    return np.abs(electrons.amplitudes) ** 2


def _on_surface(electrons: Electrons, surface: int, psi: NDArray[Any]) -> Electrons:
    return replace(electrons, energy=float(electrons.frame.levels[surface]), chosen=psi, surface=surface)


def _on_named_surface(electrons: Electrons, state: int | None) -> Electrons:
    """Makes the likeliest surface active: of all, or of the named state's level if a state is named."""
    populations = _populations(electrons)
    if state is not None:
        ranks = electrons.frame.ranks
        populations = np.where(ranks == ranks[state], populations, -1)
    return _on_surface(electrons, int(populations.argmax()), electrons.psi[0])


def _on_drawn_surface(electrons: Electrons, method: Method, seed: int) -> Electrons:
    """Draws the surface by its population. The method may then draw a wave function for that surface."""
    assert method.draw_start
    populations = _populations(electrons)
    chance = np.random.default_rng([seed, 1])
    surface = int(chance.choice(len(populations), p=populations / populations.sum()))

    pure = np.eye(len(populations))[surface]
    drawn = method.draw_start(pure[None], chance).amplitudes[0]
    if np.array_equal(drawn, pure):  # The method drew nothing, so psi stays as it was.
        return _on_surface(electrons, surface, electrons.psi[0])
    return _on_surface(electrons, surface, electrons.frame.states @ drawn)


def _on_own_surface(electrons: Electrons, method: Method) -> Electrons:
    """Finds the surface of a method that never leaves it, and refuses a start that lies on several."""
    levels, _, ranks = electrons.frame
    if electrons.excitation < _PURE:
        has_several_ground_states = np.count_nonzero(ranks == 0) > 1
        return Electrons(
            electrons.at, float(levels[0]), chosen=electrons.chosen if has_several_ground_states else None
        )
    if np.bincount(ranks, _populations(electrons)).max() < 1 - _PURE:
        raise InputError(
            "basis",
            f"{method.name} keeps to one surface, and this start is a mixture of several; "
            "start in an adiabatic state",
            {"Use adiabatic": "adiabatic"},
            code=Code.CONFLICT,
        )
    return _on_named_surface(_with_suited_frame(electrons), state=None)
