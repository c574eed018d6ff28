"""The name of a page for any state, also one that cannot be read."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from mdapp.description.names import PageName, name_of, name_of_path
from mdapp.inputs.errors import InputError
from mdapp.models import free_molecule
from mdapp.models.tabulated import TITLE as TITLE_OF_A_TABLE
from mdapp.scenario.fields import DEFAULT_MODEL, model_choice
from mdapp.scenario.links.query import State
from mdapp.web.page import Page
from mdapp.web.table_keys import names_a_table


def page_name(page: Page[Any], state: State) -> PageName:
    """Returns the name of a state's page. A free molecule must have been prepared."""
    if not page.declines_molecule(state):
        with suppress(InputError):
            return name_of(page.reader.read(state))
    return rough_name(page, state)


def rough_name(page: Page[Any], state: State) -> PageName:
    """Returns a name that needs no reading of the state: the model as its menu has it, and the page."""
    parts = [name_of_path(page.path)]
    if page.reader.takes_scenario and (model := _title_in_menu(state)):
        parts.insert(0, model)
    return PageName(tuple(parts))


def _title_in_menu(state: State) -> str | None:
    if names_a_table(state):
        return TITLE_OF_A_TABLE
    name = free_molecule.NAME if "atoms" in state else state.get("model", DEFAULT_MODEL)
    return model_choice().options.get(name)
