"""Units of measurement, with the values of CODATA 2018."""

from __future__ import annotations

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from mdapp.inputs.errors import InputError, quoted, suggestion
from mdapp.inputs.specs import Spec

_EV, _WAVENUMBER = 1 / 27.211386245988, 1 / 219474.6313632


class Unit(NamedTuple):
    size: float  # in atomic units
    symbol: str
    aliases: tuple[str, ...] = ()


_ATOMIC = ("au", "a.u.", "atomic", "atomic units")
# The first of each kind is the atomic unit.
UNITS = {
    "energy": {
        "hartree": Unit(1.0, "hartree", ("eh", "ha", *_ATOMIC)),
        "eV": Unit(_EV, "eV", ("electronvolt",)),
        "cm-1": Unit(_WAVENUMBER, "cm⁻¹", ("cm^-1", "1/cm", "cm−1", "wavenumber")),
    },
    "length": {
        "bohr": Unit(1.0, "bohr", ("a0", *_ATOMIC)),
        "angstrom": Unit(1 / 0.529177210903, "Å", ("å", "ångström", "a", "ang")),
        "none": Unit(1.0, "", ("dimensionless", "1", "rad")),
    },
    "mass": {
        "electron": Unit(1.0, "mₑ", ("me", "m_e", "electron mass", "electron masses", *_ATOMIC)),
        "amu": Unit(1822.888486209, "u", ("u", "da", "dalton")),
        "1/eV": Unit(1 / _EV, "ħ²/eV"),  # for coordinates without a unit, where the mass is 1/omega
        "1/cm-1": Unit(1 / _WAVENUMBER, "ħ²/cm⁻¹"),
    },
    "time": {
        "au": Unit(1.0, "a.u.", _ATOMIC),
        "fs": Unit(1 / 0.024188843265857, "fs", ("femtosecond",)),
    },
}


class UnitSystem(NamedTuple):
    energy: str = "hartree"
    length: str = "bohr"
    mass: str = "electron"
    time: str = "au"

    def size(self, kind: str) -> float:
        return UNITS[kind][getattr(self, kind)].size

    def symbol(self, kind: str) -> str:
        return UNITS[kind][getattr(self, kind)].symbol

    @property
    def momentum_symbol(self) -> str:
        if all(self.size(kind) == 1 for kind in ("mass", "length", "time")):
            return "a.u."
        return f"{self.symbol('mass')} {self.symbol('length')}".strip() + f"/{self.symbol('time')}"


@dataclass(frozen=True)
class UnitChoices(Spec):
    """A table such as `{"energy": "eV", "time": "fs"}`, or the text `energy=eV, time=fs`."""

    def parse(self, value: object) -> dict[str, str]:
        if isinstance(value, str):
            pairs = [
                part.replace(":", "=").partition("=")
                for part in value.strip("{} ").replace(";", ",").split(",")
            ]
            value = {kind.strip("'\" "): name.strip("'\" ") for kind, _, name in pairs if kind.strip()}
        if not isinstance(value, Mapping):
            raise InputError(self.name, f'must be a table such as {{"energy": "eV"}}, not {quoted(value)}')
        chosen = UnitSystem()._asdict()
        for key, name in value.items():
            if (kind := str(key).strip().lower()) not in UNITS:
                raise InputError(self.name, f"unknown key {quoted(key)}; {suggestion(key, UNITS)}")
            chosen[kind] = _named(kind, name)
        if chosen["mass"].startswith("1/") and chosen["length"] != "none":
            raise InputError(
                self.name, f"a mass in {chosen['mass']} is for coordinates whose length is 'none'"
            )
        if chosen["mass"] == "amu" and chosen["length"] == "none":
            raise InputError(self.name, "a mass in amu needs a length, or it could mean u Å² or u bohr²")
        return chosen


def _named(kind: str, name: object) -> str:
    word = unicodedata.normalize("NFKC", str(name)).strip().lower()
    for key, unit in UNITS[kind].items():
        if {word, word.removesuffix("s")} & {key.lower(), *unit.aliases}:
            return key
    raise InputError("units", f"the {kind} must be one of {', '.join(UNITS[kind])}, not {quoted(name)}")
