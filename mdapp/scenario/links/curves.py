"""A table of curves as one value of a link: its plain text, its packed form, or a reference to its text."""

from __future__ import annotations

from contextlib import suppress
from urllib.parse import quote_plus

from mdapp.inputs.errors import InputError
from mdapp.models.curves.reading import read_table
from mdapp.models.curves.table import CurveTable
from mdapp.scenario.links.query import MAX_VALUE_LENGTH, State, without
from mdapp.scenario.links.references import TABLE_KEY, TEXTS, is_reference, referred_text, with_tables_changed
from mdapp.scenario.packed_curves import packed, unpacked

COLUMNS_KEY = "columns"  # It says what plain columns are, while the table stays as it was pasted.


def plain_text(value: str) -> str:
    """Returns the text of a table that a state holds in any form."""
    return unpacked(referred_text(value))


def table_of(state: State) -> CurveTable | None:
    """Returns the table of curves that the state holds, if it holds one."""
    if TABLE_KEY not in state:
        return None
    return read_table(plain_text(state[TABLE_KEY]), state.get(COLUMNS_KEY))


def is_short(text: str) -> bool:
    """Returns whether a link can hold a table's text just as it is."""
    return len(text) <= MAX_VALUE_LENGTH and len(quote_plus(text, errors="replace")) < MAX_VALUE_LENGTH


def with_tables_packed(state: State) -> dict[str, str]:
    """Returns the state with each table that it refers to in packed form, where a link can hold that."""
    if is_reference(state.get(TABLE_KEY, "")) and (table := table_of(state)):
        state = without(state, (COLUMNS_KEY,)) | {TABLE_KEY: TEXTS.remember(table.text)}
    return with_tables_that_fit(state)


def with_tables_that_fit(state: State) -> dict[str, str]:
    """Does the same only for the tables that lose nothing by it, neither a comment nor a spelling."""
    changed = with_tables_changed(state, _packed_if_plain)
    return {key: text if len(text) <= MAX_VALUE_LENGTH else state[key] for key, text in changed.items()}


def _packed_if_plain(value: str) -> str:
    if is_reference(value):
        with suppress(InputError):  # It is reported when the state is read.
            text = referred_text(value)
            table = read_table(text)
            if text == table.text and fits_link(table):
                return packed(table)
    return value


def fits_link(table: CurveTable) -> bool:
    """Returns whether a link can hold the table."""
    return len(packed(table)) <= MAX_VALUE_LENGTH
