"""A page as a file, and back.

The file is a scenario file with one more key, whose settings have the keys and texts of a link:

    "page": {"path": "compare", "settings": {"c.members": "100"}}
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from mdapp.description.base import Description, Reader
from mdapp.description.given import fields_as_given
from mdapp.inputs.errors import Code, InputError, quoted, suggestion
from mdapp.scenario.core import Scenario
from mdapp.scenario.files import PAGE_KEY, ParsedFile, file_text
from mdapp.scenario.links.curves import plain_text
from mdapp.scenario.links.limits import check_model
from mdapp.scenario.links.query import MAX_VALUE_LENGTH, value_text
from mdapp.scenario.links.references import TABLE_KEY, TEXTS, is_reference, referred_text, with_tables_changed
from mdapp.scenario.links.writing import state_of
from mdapp.scenario.packed_curves import packed, table_in

_PARTS = ("path", "settings")


def saved_text(description: Description) -> str:
    """Returns the text of the file that brings this page back."""
    scenario = description.saved_scenario
    fields = fields_as_given(scenario) if scenario else {}
    page = {"path": description.path, "settings": _with_pinned_tables(description)}
    return file_text(fields | {PAGE_KEY: page})


def _with_pinned_tables(description: Description) -> dict[str, str]:
    """Returns the page's settings with the tables of its pins. The scenario's own table is not repeated."""
    own = description.state.get(TABLE_KEY)

    def whole(reference: str) -> str:
        return reference if reference == own else packed(table_in(referred_text(reference)))

    return with_tables_changed(description.page_state, whole)


def description_in(file: ParsedFile, readers: Mapping[str, Reader[Any]]) -> Description:
    """Returns the page that a file holds. `readers` has one for each page, by its path."""
    page = file.page or {}
    for key in page:
        if key not in _PARTS:
            problem = f"has no part {quoted(key)}; {suggestion(key, _PARTS)}"
            raise InputError(PAGE_KEY, problem, code=Code.UNKNOWN)
    reader = _reader_for(page.get("path", ""), readers)
    settings = _settings_in(page.get("settings", {}), reader.keys)

    scenario = Scenario(**file.fields)
    check_model(scenario)
    state = state_of(fields_as_given(scenario)) if reader.takes_scenario else {}
    try:
        description: Description = reader.read(state | settings)
        description.check()
    except InputError as error:
        if error.field in settings:
            raise error.at(f"{PAGE_KEY}.settings.{error.field}") from None
        raise

    if file.fields and not reader.takes_scenario and scenario != description.saved_scenario:
        problem = (
            "this page makes its scenario from its settings, and the file has another; "
            f"remove '{PAGE_KEY}' to open that one in the explorer"
        )
        raise InputError(PAGE_KEY, problem, code=Code.CONFLICT)
    return description


def _reader_for(path: object, readers: Mapping[str, Reader[Any]]) -> Reader[Any]:
    if isinstance(path, str) and path in readers:
        return readers[path]
    paths = ", ".join(name for name in readers if name)
    problem = f"must be one of {paths}, or empty for the explorer, not {quoted(path)}"
    raise InputError(f"{PAGE_KEY}.path", problem, code=Code.UNKNOWN)


def _as_reference(table: str) -> str:
    """Returns a reference to a pin's table, which in a file may be longer than a link's."""
    return table if is_reference(table) else TEXTS.remember(plain_text(table))


def _settings_in(table: object, keys: tuple[str, ...]) -> dict[str, str]:
    """Returns the settings as the keys of a state. A number need not be in quotes."""
    place = f"{PAGE_KEY}.settings"
    if not isinstance(table, Mapping):
        raise InputError(place, f"must map names to texts, not {quoted(table)}", code=Code.MALFORMED)
    state = {}
    for key, value in table.items():
        if key not in keys:
            advice = suggestion(key, keys)
            if isinstance(value, Mapping):
                advice = 'in TOML, a name with a dot needs quotes, "c.members" = 100'
            raise InputError(place, f"this page has no {quoted(key)}; {advice}", code=Code.UNKNOWN)
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            problem = f"must be a text or a number, not {quoted(value)}"
            raise InputError(f"{place}.{key}", problem, code=Code.MALFORMED)
        text = with_tables_changed({key: value_text(value)}, _as_reference)[key]
        if len(text) > MAX_VALUE_LENGTH:
            problem = f"may have at most {MAX_VALUE_LENGTH} characters"
            raise InputError(f"{place}.{key}", problem, code=Code.TOO_LARGE)
        if text.strip():
            state[key] = text
    return state
