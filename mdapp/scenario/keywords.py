# fmt: off
"""Scenario's arguments, for editors and type checkers. Written by `python -m scripts.keywords`."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict

from numpy.typing import ArrayLike


class Keywords(TypedDict, total=False):
    model: str | None
    parameters: Mapping[str, float] | None
    potential: Mapping[str, Any] | None
    curves: Any | None
    atoms: Any | None
    basis_set: str | None
    charge: int | None
    units: Mapping[str, str] | None
    masses: ArrayLike | None
    method: Literal['born-oppenheimer', 'ehrenfest', 'car-parrinello', 'surface-hopping', 'mash'] | str | None
    mass_rule: Literal['uniform', 'adaptive', 'adaptive-random', 'kinetic-energy'] | str | None
    mass: float | None
    emass: float | None
    epsilon: float | None
    gamma: float | None
    t_end: float | None
    energy: float | None
    x0: ArrayLike | None
    p0: ArrayLike | None
    state: int | None
    basis: Literal['adiabatic', 'diabatic'] | str | None
    psi0: ArrayLike | None
    widths: ArrayLike | None
    integrator: Literal['verlet', 'exponential', 'exponential4', 'interpolated', 'reversible'] | str | None
    step: float | Literal['auto'] | str | None
    formulation: Literal['translated', 'standard'] | str | None
    electron_start: Literal['rest', 'comoving'] | str | None
    decoherence: Literal['none', 'energy'] | str | None
    frustrated: Literal['keep', 'reverse'] | str | None
    dt: float | None
    temperature: float | None
    friction: float | None
    electron_friction: float | None
    mass_floor: Literal['sharp', 'smooth'] | str | None
    seed: int | None
    restart_tolerance: float | None
    kinetic_tolerance: float | None
    interval: float | None
    max_steps: int | None
    carried: str | None
    defaults: Sequence[str] | None


class MethodFields:
    """The types of the attributes that the methods' own fields become."""

    formulation: str
    electron_start: str
    decoherence: str
    frustrated: str
