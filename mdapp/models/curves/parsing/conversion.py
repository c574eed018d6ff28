"""Brings a table's columns to one unit of length and one of energy."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from mdapp.arrays import Array
from mdapp.inputs.errors import Code, InputError, quoted
from mdapp.models.curves.parsing.header import COLUMNS, Header
from mdapp.models.curves.parsing.labels import Label, Role, plain
from mdapp.models.curves.parsing.lines import FIELD, Line
from mdapp.models.curves.parsing.unit_words import Mention, Quantity, TableUnit, meanings_of, mentions_in
from mdapp.models.units import UNITS

_USUAL_UNITS = {
    Quantity.LENGTH: "bohr, Å, nm, pm or none",
    Quantity.ENERGY: "hartree, mEh, eV, meV, cm-1, kcal/mol, kJ/mol, Ry or K",
    Quantity.COUPLING: "1/bohr or 1/Å",
}
_BOHR = TableUnit("bohr")
_NO_LENGTH = TableUnit("none")
# A number in one of these suggests a table in it. Others tell of a laser, the time of day, or atomic units.
_TELLING_UNITS = {TableUnit(name) for name in ("angstrom", "eV", "meV", "cm-1", "kcal/mol", "kJ/mol")}


class Converted(NamedTuple):
    """A table's columns in common units, which are both None if the table states none."""

    columns: list[Array]
    length_unit: str | None = None
    energy_unit: str | None = None


def converted(header: Header, columns: list[Array], remarks: Sequence[Line]) -> Converted:
    """Returns the columns in the distance's unit and in that of the first energy."""
    quantities = [label.quantity for label in header.labels]
    units = [_own_unit(header, label) for label in header.labels]
    if None in units:
        units = _with_units_of_remarks(quantities, units, remarks)
    if all(unit in (None, _NO_LENGTH) for unit in units):
        return Converted(columns)

    length = _first_unit(header, units, Quantity.LENGTH)
    energy = _first_unit(header, units, Quantity.ENERGY)
    results = []
    for label, unit, values in zip(header.labels, units, columns, strict=True):
        if label.role is Role.COUPLING:
            results.append(_coupling(header, label, values, unit, length))
        elif label.role is Role.DISTANCE:
            results.append(values / length.parts)
        elif unit:
            results.append(values / unit.parts * _ratio("energy", unit, energy))
        elif values.any():
            raise _no_unit(header, label)
        else:
            results.append(values)
    return Converted(results, length.name, energy.name)


def _ratio(kind: str, unit: TableUnit, other: TableUnit) -> float:
    return UNITS[kind][unit.name].size / UNITS[kind][other.name].size


def _own_unit(header: Header, label: Label) -> TableUnit | None:
    if not label.unit:
        return None
    quantity = label.quantity
    meanings = meanings_of(label.unit)
    if quantity in meanings:
        return meanings[quantity]
    problem = (
        f"{quoted(label.unit)} in the column {quoted(label.text)} is not a known unit of {quantity.value};"
        f" write {_USUAL_UNITS[quantity]} {header.place}"
    )
    raise header.error(problem, Code.CONFLICT if meanings else Code.UNKNOWN)


def _first_unit(header: Header, units: Sequence[TableUnit | None], quantity: Quantity) -> TableUnit:
    indices = [index for index, label in enumerate(header.labels) if label.quantity is quantity]
    for index in indices:
        if unit := units[index]:
            return unit
    raise _no_unit(header, header.labels[indices[0]])


def _no_unit(header: Header, label: Label) -> InputError:
    problem = (
        f"the column {quoted(label.text)} has no unit, though others have; add it in brackets {header.place}:"
        f" {_USUAL_UNITS[label.quantity]}"
    )
    return header.error(problem, Code.AMBIGUOUS)


def _coupling(
    header: Header, label: Label, values: Array, unit: TableUnit | None, length: TableUnit
) -> Array:
    """Returns a coupling per unit of x."""
    if not values.any() or (unit is None and length in (_BOHR, _NO_LENGTH)):
        return values
    if unit is None:
        problem = (
            f"the coupling {quoted(label.text)} has no unit, and programs print it per bohr even where the"
            f" distance is not in bohr; add (1/bohr) or (1/Å) to its name {header.place}"
        )
        raise header.error(problem, Code.AMBIGUOUS)
    if (unit == _NO_LENGTH) != (length == _NO_LENGTH):
        problem = f"of the distance and the coupling {quoted(label.text)}, only one is dimensionless"
        raise header.error(f"{problem}; correct their units {header.place}", Code.CONFLICT)
    return values * unit.parts * _ratio("length", length, unit)


def _with_units_of_remarks(
    quantities: Sequence[Quantity], units: Sequence[TableUnit | None], remarks: Sequence[Line]
) -> list[TableUnit | None]:
    """Gives columns without a unit the one that the titles and comments state."""
    mentions = [(line.number, mention) for line in remarks for mention in mentions_in(plain(line.text))]
    statements = [(number, mention) for number, mention in mentions if not mention.follows_number]
    lacking = {quantity for quantity, unit in zip(quantities, units, strict=True) if unit is None}
    stated = {quantity: _stated_unit(quantity, statements) for quantity in Quantity if quantity in lacking}
    if not any(units):
        _check_remarks_are_clear(stated, mentions)
    return [unit or stated[quantity] for quantity, unit in zip(quantities, units, strict=True)]


def _check_remarks_are_clear(
    stated: dict[Quantity, TableUnit | None], mentions: Sequence[tuple[int, Mention]]
) -> None:
    """Refuses remarks that speak of units without settling them, where the header has none."""
    unstated = [quantity for quantity in (Quantity.LENGTH, Quantity.ENERGY) if not stated[quantity]]
    if not unstated:
        return
    for number, mention in mentions:
        if not mention.follows_number or _TELLING_UNITS & set(mention.meanings.values()):
            fault = f"this speaks of {quoted(mention.word)}, but no unit of {unstated[0].value} is stated"
            raise _unclear(number, fault)


def _stated_unit(quantity: Quantity, statements: Sequence[tuple[int, Mention]]) -> TableUnit | None:
    """Returns the one unit that is stated for a quantity. A general "atomic units" yields to any other."""
    relevant = [(number, mention) for number, mention in statements if quantity in mention.meanings]
    specific = [(number, mention) for number, mention in relevant if len(mention.meanings) < len(Quantity)]
    if not relevant:
        return None
    (_, first), *others = specific or relevant
    for number, mention in others:
        if mention.meanings[quantity] != first.meanings[quantity]:
            raise _unclear(
                number, f"the comments speak of both {quoted(first.word)} and {quoted(mention.word)}"
            )
    return first.meanings[quantity]


def _unclear(line: int, fault: str) -> InputError:
    problem = (
        f'line {line}: {fault}; give each column its unit, as in "R (Å), V11 (eV)", in the header or with'
        " columns, or else remove this remark"
    )
    return InputError(FIELD, problem, code=Code.AMBIGUOUS, part=(COLUMNS,))
