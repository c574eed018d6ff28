"""What a continued run takes over from the one before it, besides `x0`, `p0`, `psi0` and `state`."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdapp.dynamics.physics.declarations import Method
from mdapp.inputs.errors import Code, InputError, quoted
from mdapp.inputs.numbers import number_text, parse_number
from mdapp.inputs.specs import Spec
from mdapp.models.base import Model
from mdapp.scenario.electrons import Electrons

_FIELD = "carried"
_RANGES = {
    "excitation": (0, 2),
    "energy_offset": (-1e12, 1e12),
    "boost": (1e-12, 1e12),
    "interval_age": (0, 1e12),
    "interval_peak": (0, 1e300),
}
_LISTS = ("orbitals", "velocity")
_ADVICE = "it is written by Result.continued; leave it out to start afresh"


class Carried(NamedTuple):
    """The parts of the field `carried`. With the defaults, nothing is carried.

    Attributes:
        method: The name of the earlier run's method. Another method can use only the orbitals.
        excitation: The p_E at the very first start, which decides what kind of run this is.
        energy_offset: The earlier run's total energy, less the one that follows from the new start.
        boost: The factor by which the kinetic-energy rule has changed sqrt(M).
        interval_age: How long that rule's present interval has lasted, in the solver's time.
        interval_peak: The largest fictitious energy in it so far, in hartree.
        orbitals: A molecule's psi, flat: first all real parts and then all imaginary parts.
        velocity: Car-Parrinello's d(psi)/dt in the solver's time, laid out in the same way.
    """

    method: str = ""
    excitation: float | None = None
    energy_offset: float = 0.0
    boost: float = 1.0
    interval_age: float = 0.0
    interval_peak: float = 0.0
    orbitals: tuple[float, ...] = ()
    velocity: tuple[float, ...] = ()

    @property
    def text(self) -> str:
        """The value of the field, such as `method=ehrenfest; excitation=0`. It reads back exactly."""
        parts = [
            f"{name}={_text_of(value)}"
            for name, value in self._asdict().items()
            if value != self._field_defaults[name]
        ]
        return "; ".join(parts)


@dataclass(frozen=True)
class CarriedText(Spec):
    """The text of a Carried."""

    def parse(self, value: object) -> str:
        return _read(value).text


def _text_of(value: str | float | tuple[float, ...]) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, tuple):
        return ",".join(number_text(number) for number in value)
    return number_text(value)


def _read(text: object) -> Carried:
    if not isinstance(text, str):
        raise InputError(_FIELD, f"must be a text, not {quoted(text)}; {_ADVICE}", code=Code.MALFORMED)
    parts: dict[str, Any] = {}
    for part in filter(str.strip, text.split(";")):
        name, _, value = (side.strip() for side in part.partition("="))
        parts[name] = _read_part(name, value)
    return Carried(**parts)


def _read_part(name: str, text: str) -> str | float | tuple[float, ...]:
    if name == "method":
        return text
    if name in _LISTS:
        return tuple(parse_number(_FIELD, item) for item in text.split(","))
    if name not in _RANGES:
        raise InputError(_FIELD, f"has no part {quoted(name)}; {_ADVICE}", code=Code.UNKNOWN)
    number = parse_number(_FIELD, text)
    low, high = _RANGES[name]
    if not low <= number <= high:
        raise InputError(_FIELD, f"its {name} is out of range; {_ADVICE}", code=Code.OUT_OF_RANGE)
    return number


def carried_for(text: str | None, model: Model, method: Method) -> Carried:
    """Returns those parts of the field that this method can use, and refuses those of another model."""
    if not text:
        return Carried()
    carried = _read(text)
    orbitals, basis_size = model.psi_shape
    has_other_size = any(len(getattr(carried, name)) not in (0, 2 * orbitals * basis_size) for name in _LISTS)
    if has_other_size or (carried.orbitals and model.has_matrix):
        raise InputError(_FIELD, f"is from a run of another model; {_ADVICE}", code=Code.CONFLICT)

    if carried.method == method.name:
        return carried
    if method.stays_in_ground_state:
        return Carried()
    return Carried(orbitals=carried.orbitals)


def as_at_first_start(electrons: Electrons, carried: Carried, has_psi0: bool) -> Electrons:
    """Returns the electrons, counted as excited just if the very first start was.

    So a run stays of one kind. An adaptive one goes on from within a crossing, and one that follows an
    excited surface goes on following it where it happens to be the lowest.
    """
    if carried.excitation is None:
        return electrons
    if not has_psi0 and carried.excitation <= electrons.excitation:
        return electrons  # A state that is named is taken at its word.
    return replace(electrons, excitation=carried.excitation, chosen=electrons.psi[0])


def complex_rows(parts: tuple[float, ...], model: Model) -> NDArray[Any]:
    """Returns carried orbitals or their velocity as complex numbers, of shape (orbitals, basis size)."""
    real, imaginary = np.reshape(parts, (2, *model.psi_shape))
    return np.asarray(real + 1j * imaginary)
