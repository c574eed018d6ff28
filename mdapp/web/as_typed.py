"""Controls that show what the user gave, even where they were made for a stand-in."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Any

from mdapp.description.base import Reader
from mdapp.inputs.errors import InputError
from mdapp.inputs.specs import Number
from mdapp.scenario.fields import DEFAULTS, FIELDS, PSI0
from mdapp.scenario.links.keys import is_scenario_key
from mdapp.scenario.links.query import State, without
from mdapp.scenario.links.references import TABLE_KEY
from mdapp.web.content import Sections
from mdapp.web.controls import Control, Fold, Item, box, controls_in
from mdapp.web.editor import editor
from mdapp.web.faults import StandIn
from mdapp.web.table_keys import TABLE_OPTION, names_a_table

_LONG_NUMBER = 12  # characters
_MOST_LONG_NUMBERS = 12  # Each costs a reading of the state.


def with_wrong_values(stand_in: StandIn, state: State) -> Sections:
    """Returns a stand-in's sections with the state's own editor and choices, and a box for a wrong number."""
    wrong = {key: state[key] for key, _ in stand_in.faults if key in state and key != TABLE_KEY}
    sections = {}
    for name, items in stand_in.content.sections.items():
        sections[name] = [_as_given(item, state, wrong) for item in items]
    if "editor" not in sections:  # This page takes no scenario.
        return sections
    with suppress(InputError):  # A template or a size that does not exist leaves the stand-in's editor.
        sections["editor"] = editor(state, stand_in.state)
    for key, text in wrong.items():
        if _is_typed_field(key) and _control_of(key, sections) is None:
            sections["numbers"] = [*sections.get("numbers", []), box(FIELDS[key].spec, text)]
    return sections


def _as_given(item: Item, state: State, wrong: State) -> Item:
    if isinstance(item, Fold):
        return replace(item, controls=tuple(_with_given_value(each, state, wrong) for each in item.controls))
    if isinstance(item, Control):
        return _with_given_value(item, state, wrong)
    return item


def _with_given_value(control: Control, state: State, wrong: State) -> Control:
    if control.key == "model" and names_a_table(state):
        return replace(control, value=TABLE_OPTION)
    is_chosen = state.get(control.key) in control.options
    is_mistyped = control.key in wrong and not control.options
    return replace(control, value=state[control.key]) if is_chosen or is_mistyped else control


def _is_typed_field(key: str) -> bool:
    return key == PSI0.name or (key in FIELDS and isinstance(FIELDS[key].spec, Number))


def can_hold(sections: Sections, key: str, text: str) -> bool:
    """Whether one of the controls can show this text. A box takes any, and a choice only its options."""
    control = _control_of(key, sections)
    if control is None:
        return False
    return not control.options or text in control.options


def _control_of(key: str, sections: Sections) -> Control | None:
    for items in sections.values():
        for control in controls_in(items):
            if control.key == key:
                return control
    return None


def without_long_defaults(state: State, reader: Reader[Any]) -> State:
    """Returns the state less the defaults that a file has written out in full, which boxes show rounded."""
    long_keys = [key for key, text in state.items() if is_scenario_key(key) and _is_long_number(text)]
    defaults = [key for key in long_keys[:_MOST_LONG_NUMBERS] if _is_default(key, state, reader)]
    return without(state, tuple(defaults))


def _is_long_number(text: str) -> bool:
    """Whether a text is a number with many digits, just as Python writes it."""
    try:
        return len(text) > _LONG_NUMBER and repr(float(text)) == text
    except ValueError:
        return False


def _is_default(key: str, state: State, reader: Reader[Any]) -> bool:
    if key in state.get(DEFAULTS.name, "").split(","):
        return True
    try:
        given = reader.read(state)
        left_out = reader.read(without(state, (key,)))
        return bool(
            given.saved_scenario == left_out.saved_scenario and given.page_state == left_out.page_state
        )
    except InputError:
        return False
