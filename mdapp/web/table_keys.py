"""The keys of a state that has a table of curves: from the menu, from a file, and after an edit."""

from __future__ import annotations

from functools import cache

from mdapp.inputs.errors import InputError
from mdapp.models.curves.example import EXAMPLE_FIELDS, EXAMPLE_TABLE
from mdapp.scenario import Scenario
from mdapp.scenario.links.curves import COLUMNS_KEY, plain_text, table_of
from mdapp.scenario.links.keys import MODEL_KEYS, STATES
from mdapp.scenario.links.limits import MAX_STATES, too_large
from mdapp.scenario.links.query import State, is_among, without
from mdapp.scenario.links.references import TABLE_KEY
from mdapp.scenario.links.writing import scenario_state

TABLE_OPTION = "table"  # This option of the menu stands for the model "custom" with a table.
_UNITS_OF_THE_HEADER = ("units.energy", "units.length")
_KEYS_OF_ONE_TABLE = (*MODEL_KEYS, "observable", "quantum_mass", "step", "mass", "s.", "pair")


def names_a_table(state: State) -> bool:
    """Returns whether a state's model comes from a table, valid or not."""
    return TABLE_KEY in state and state.get("model", "custom") == "custom"


def table_error(state: State) -> InputError | None:
    """Returns what is wrong with a state's table itself, if anything is."""
    try:
        table = table_of(state)
    except InputError as error:
        return error
    if table and table.states > MAX_STATES and STATES.name not in state:
        return too_large(TABLE_KEY)
    return None


@cache
def example_keys() -> State:
    """Returns the keys of the shipped example. Its table is as in its file, with the comments."""
    text = EXAMPLE_TABLE.read_text(encoding="utf-8")
    state = scenario_state(Scenario(curves=text, **EXAMPLE_FIELDS))
    own = {key: value for key, value in state.items() if is_among(key, MODEL_KEYS)}
    return without(own, _UNITS_OF_THE_HEADER) | {"model": "custom", TABLE_KEY: text}


def with_table_as_model(state: State) -> State:
    """Returns the state with its model's true name. The menu's option opens on the example."""
    if state.get("model") != TABLE_OPTION and not names_a_table(state):
        return state
    opening = {} if TABLE_KEY in state else example_keys()
    return {**opening, **state, "model": "custom"}


def without_stale_keys(state: State, before: State) -> State:
    """Returns the state less what was set for the table that the box held before. An edit keeps all of it.

    `before` has the last valid text of each key that has changed, and is empty for a key that was unset.
    """
    if not (names_a_table(state) and before.get(TABLE_KEY)):
        return state
    earlier = {key: text for key, text in {**state, **before}.items() if text}
    is_edit = _share_most_lines(earlier[TABLE_KEY], state[TABLE_KEY])
    with_own_header = without(state, (COLUMNS_KEY,))
    if not is_edit and COLUMNS_KEY not in before and not table_error(with_own_header):
        state = with_own_header

    if table_error(state):  # Mending it may yet show that it is the same table.
        return state
    if is_edit and not table_error(earlier) and _header(earlier) == _header(state):
        return state
    kept = (TABLE_KEY, COLUMNS_KEY, *before)
    return {key: text for key, text in state.items() if key in kept or not is_among(key, _KEYS_OF_ONE_TABLE)}


def _share_most_lines(old: str, new: str) -> bool:
    try:
        old_lines = set(plain_text(old).splitlines())
        new_lines = set(plain_text(new).splitlines())
    except InputError:
        return False
    return 2 * len(old_lines & new_lines) > len(old_lines)


def _header(state: State) -> object:
    """Returns what formulas and a start rely on: the number of states, and the units."""
    table = table_of(state)
    return table and (table.states, table.is_adiabatic, table.length_unit, table.energy_unit)
