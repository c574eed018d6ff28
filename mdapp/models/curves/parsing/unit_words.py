"""Units as they are written in a table's header, and in its titles and comments."""

from __future__ import annotations

import re
from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

from mdapp.models.units import HARTREES_PER_KELVIN, UNITS


class Quantity(Enum):
    """What a column measures. The value is how a message calls it."""

    LENGTH = "length"
    ENERGY = "energy"
    COUPLING = "1/length"


class TableUnit(NamedTuple):
    """A unit, by the nearest one that a scenario can have."""

    name: str  # A key of UNITS. For a coupling it is that of the length.
    parts: float = 1.0  # how many of the written unit make one of the named one


Meanings = dict[Quantity, TableUnit]  # Only "a.u." has more than one.

_KELVINS_PER_WAVENUMBER = UNITS["energy"]["cm-1"].size / HARTREES_PER_KELVIN
_MORE_LENGTHS = {
    TableUnit("angstrom"): ("angs", "angstroem", "aa", "ångstrom", "angström"),
    TableUnit("angstrom", 100): ("pm", "picometre", "picometer"),
    TableUnit("bohr"): ("bohrradius", "bohrradii"),
    TableUnit("none"): ("unitless",),
}
_MORE_ENERGIES = {
    TableUnit("hartree", 1e3): ("meh", "mh", "mha", "mhartree", "millihartree"),
    TableUnit("hartree", 1e6): ("μeh", "ueh", "μhartree", "microhartree"),
    TableUnit("cm-1"): ("invcm", "percm", "/cm", "cm1"),
    TableUnit("cm-1", _KELVINS_PER_WAVENUMBER): ("k", "kelvin"),
    TableUnit("kcal/mol"): ("kcal", "kcalpermol"),
    TableUnit("kJ/mol"): ("kj", "kjpermol"),
}
_OTHER_WORD = r"joules?|met(?:re|er)s?|deg(?:rees?)?|[kmgt]?hz|(?-i:[µμcm]?m|a?J)"
_OTHER_UNIT = re.compile(rf"(?:1/)?(?:{_OTHER_WORD})", re.IGNORECASE)
_INVERSES = ("1/{}", "/{}", "1{}", "{}-1", "per{}", "inv{}", "inverse{}")


def _key(word: str) -> str:
    """Returns what all spellings of one word have in common."""
    return re.sub(r"[\s_.·*^(){}\[\]]", "", word.lower().replace("\N{MINUS SIGN}", "-"))


def _spellings(kind: str, more: dict[TableUnit, tuple[str, ...]]) -> Iterator[tuple[str, TableUnit]]:
    usual = [(TableUnit(name), (name, *unit.aliases)) for name, unit in UNITS[kind].items()]
    for unit, words in [*usual, *more.items()]:
        for word in words:
            if word != "1":  # E(1) is a state.
                yield _key(word), unit
            if len(word) > 3:
                yield _key(word) + "s", unit


def _all_meanings() -> dict[str, Meanings]:
    meanings: dict[str, Meanings] = {}
    for word, unit in _spellings("energy", _MORE_ENERGIES):
        meanings.setdefault(word, {})[Quantity.ENERGY] = unit
    for word, unit in _spellings("length", _MORE_LENGTHS):
        meanings.setdefault(word, {})[Quantity.LENGTH] = unit
        for inverse in _INVERSES:
            meanings.setdefault(inverse.format(word), {})[Quantity.COUPLING] = unit
    for found in meanings.values():
        is_atomic = Quantity.ENERGY in found and Quantity.LENGTH in found
        if is_atomic or found.get(Quantity.LENGTH) == TableUnit("none"):
            found[Quantity.COUPLING] = found[Quantity.LENGTH]
    return meanings


_MEANINGS = _all_meanings()


def meanings_of(word: str) -> Meanings:
    """Returns the unit that a word names for each quantity, which is none for an unknown word."""
    return _MEANINGS.get(_key(word), {})


def is_unit(word: str) -> bool:
    """Returns whether a word is a unit, even one that a table cannot be in."""
    return bool(meanings_of(word)) or _OTHER_UNIT.fullmatch(word) is not None


class Mention(NamedTuple):
    """A unit that a title or a comment speaks of."""

    word: str
    meanings: Meanings
    follows_number: bool  # As in "a well of 4 eV", it then need not be the unit of a column.


_LENGTH_WORD = r"(?:bohrs?|[aå]ngstr(?:o|ö|oe)ms?|angs?|å|a_?0|nm|pm)"
# Short words that also mean something else count only in their usual case, or after "in" or a bracket.
_UNIT_IN_PROSE = re.compile(
    rf"""(?<![^\W_])(?:
        (?:1/|per\ |inverse\ ){_LENGTH_WORD} | {_LENGTH_WORD}(?:\^?\(?-1)?
        | (?:milli|micro|m)?hartrees?(?![-\ ]*fock) | m?ev | electron\ ?volts? | (?-i:m?E_?h|m?Ha|Ry)
        | cm\^?\(?-1 | 1/cm | wavenumbers? | k(?:cal|j)(?:/mole?)?
        | atomic\ units? | a\.\ ?u\.? | (?-i:au|AU)
        | (?:(?<=\bin\ )|(?<=[(\[/]))(?:rydbergs?(?!\ state)|kelvin|(?-i:K|mH))
        | (?<=\bin\ )(?:{_OTHER_WORD})
        | (?:(?<=\b[rx]\ in\ )|(?<=\b[rx]\ [(\[])|(?<=\b[rx][(\[/])|(?<=ce\ in\ )|(?<=ces\ in\ ))(?-i:A)
    )(?![^\W_]|\ ?=)""",
    re.IGNORECASE | re.VERBOSE,
)
_NUMBER_BEFORE = re.compile(r"(?<![\w^-])-?[0-9][0-9.,]*(?:e[+-]?[0-9]+)? ?$", re.IGNORECASE)
_LOOK_BACK = 30  # characters
_SUBJECTS = {
    Quantity.LENGTH: re.compile(r"distance|length|coordinate|\b[xrq]\b", re.IGNORECASE),
    Quantity.ENERGY: re.compile(r"energ(?:y|ies)(?! curve| surface)|\b[EV][0-9]*\b", re.IGNORECASE),
    Quantity.COUPLING: re.compile(r"coupling|\bnac|\bd[0-9]{2}\b", re.IGNORECASE),
}


def mentions_in(text: str) -> Iterator[Mention]:
    """Yields the units in a line of prose."""
    previous_end = 0
    for match in _UNIT_IN_PROSE.finditer(text):
        before = text[previous_end : match.start()]
        previous_end = match.end()
        meanings = meanings_of(match[0].replace(" ", ""))
        if len(meanings) > 1:  # "Energies in a.u." says nothing of the distances.
            subjects = [quantity for quantity, subject in _SUBJECTS.items() if subject.search(before)]
            meanings = {quantity: meanings[quantity] for quantity in subjects} or meanings
        yield Mention(match[0], meanings, _NUMBER_BEFORE.search(before[-_LOOK_BACK:]) is not None)
