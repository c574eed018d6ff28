"""The controls of a table of curves: its text, what its columns are, and what was understood of it."""

from __future__ import annotations

from mdapp.inputs.errors import Code, InputError
from mdapp.inputs.numbers import rounded_text
from mdapp.inputs.specs import Spec
from mdapp.models.curves.table import CurveTable, Kind
from mdapp.models.units import UNITS
from mdapp.scenario.links.curves import COLUMNS_KEY, is_short, plain_text, table_of
from mdapp.scenario.links.query import State
from mdapp.scenario.links.references import TABLE_KEY, TEXTS
from mdapp.web.controls import SHOWN_DIGITS, Actions, Item, Note, box

LOAD_ACTION = "load-table"
LOAD_LABEL = "Choose a file…"

_TABLE = Spec(TABLE_KEY, "Table", "Paste a scan here, or edit it. Ctrl+Enter runs.")
_COLUMNS = Spec(COLUMNS_KEY, "Columns", "As in a header: R (Å), V11 (eV), V22 (eV), V12 (eV). A - skips one.")
_BEYOND_THE_ENDS = "Beyond the ends, a curve that is flattening levels off, and any other goes on straight."


def table_editor(state: State) -> list[Item]:
    """Returns the controls of the table alone, which may be wrong."""
    items: list[Item] = [box(_TABLE, box_text(state), kind="lines"), Actions({LOAD_ACTION: LOAD_LABEL})]
    try:
        table = table_of(state)
    except InputError as error:
        if COLUMNS_KEY in state or asks_for_columns(error):
            items.append(box(_COLUMNS, ""))
        return items

    assert table
    if COLUMNS_KEY in state or not table.energy_unit:
        items.append(box(_COLUMNS, "", placeholder="as in the header"))
    return [*items, Note(f"{_form_of(table)} {_units_of(table)} {_BEYOND_THE_ENDS}")]


def asks_for_columns(error: InputError) -> bool:
    """Returns whether saying what the columns are may mend a table."""
    return error.part == (COLUMNS_KEY,)


def key_at_fault(error: InputError) -> str:
    """Returns the key of the box in which a table's error is mended."""
    has_no_header = asks_for_columns(error) and error.code is Code.MISSING
    return COLUMNS_KEY if has_no_header or error.field == COLUMNS_KEY else TABLE_KEY


def box_text(state: State) -> str:
    """Returns the table as its box shows it. For a long one it is a reference, which the browser looks up."""
    try:
        text = plain_text(state[TABLE_KEY])
    except InputError:  # It is a reference without a text, or a damaged link.
        return ""
    return text if is_short(text) else TEXTS.remember(text)


def _form_of(table: CurveTable) -> str:
    form = "adiabatic" if table.is_adiabatic else "diabatic"
    states = "one state" if table.states == 1 else f"{table.states} {form} states"
    first, last = (rounded_text(x, SHOWN_DIGITS) for x in table.x[[0, -1]])
    end = f"{last} {_symbol('length', table.length_unit)}".strip()
    return f"Read as {states} at {table.x.size} points, with x from {first} to {end}."


def _units_of(table: CurveTable) -> str:
    if not table.energy_unit:
        return f"{_names(table, *Kind)}: no units are stated."
    sentence = f"{_names(table, Kind.DIABATIC, Kind.ADIABATIC)} in {_symbol('energy', table.energy_unit)}"
    if couplings := _names(table, Kind.COUPLING):
        sentence += f"; {couplings} per {_symbol('length', table.length_unit) or 'unit of x'}"
    if table.converted:
        sentence += f" (converted: {', '.join(table.converted)})"
    return sentence + "."


def _names(table: CurveTable, *kinds: Kind) -> str:
    return ", ".join(column.name for column in table.columns if column.kind in kinds)


def _symbol(kind: str, unit: str | None) -> str:
    return UNITS[kind][unit].symbol if unit else ""
