"""The state that an uploaded file opens on. It may hold a scenario, a whole page, atoms or a table."""

from __future__ import annotations

from collections.abc import Mapping

from flask import abort, g, request

from mdapp.description.explorer import EXPLORER, Explorer
from mdapp.description.files import description_in
from mdapp.inputs.errors import Code, InputError
from mdapp.models.curves.reading import looks_like_table, table_text
from mdapp.scenario.core import Scenario
from mdapp.scenario.files import ParsedFile, parse_file, record_in
from mdapp.scenario.links.curves import is_short, with_tables_that_fit
from mdapp.scenario.links.query import MAX_KEYS, MAX_VALUE_LENGTH
from mdapp.scenario.links.references import TABLE_KEY, referred_text, with_tables_changed
from mdapp.scenario.links.writing import scenario_state
from mdapp.service import limits
from mdapp.service.computations import Computations
from mdapp.service.jobs import BrowserTab
from mdapp.service.service import Service
from mdapp.service.settings import Settings
from mdapp.web import table_store
from mdapp.web.atoms_files import holds_atoms, keys_of_xyz
from mdapp.web.free_molecules import answered, names_a_molecule, prepare_fields, refuse_if_turned_off
from mdapp.web.pages import PAGES
from mdapp.web.request import fits_a_state
from mdapp.web.table_keys import TABLE_OPTION, table_error


def uploaded_data(limit: int) -> bytes:
    """Returns the request's body, unless it has more bytes than this."""
    data = request.get_data()
    _check_size(data, limit)
    return data


def _check_size(data: bytes, limit: int) -> None:
    if len(data) > limit:
        abort(413, f"The file is larger than the limit of {limit} bytes.")


def uploaded_state(service: Service, *, expects_table: bool = False) -> dict[str, str]:
    """Returns the state that the request's file opens on. For any page but the explorer, `page` has its path.

    A table goes into its box even if it is wrong, so that it can be mended there. With `expects_table`,
    so does any other text that is nothing else.
    """
    settings = service.settings
    data = record_in(uploaded_data(settings.largest_upload))
    text = _text_of(data)
    if looks_like_table(text):
        return _keys_of_table(text, service)
    if TABLE_KEY not in text and not expects_table:
        _check_size(data, settings.max_upload_bytes)

    try:
        file = parse_file(data)
    except InputError:
        if holds_atoms(data):
            return {key: text for key, text in keys_of_xyz(data).items() if text}
        if expects_table and not text.lstrip().startswith("{"):
            return _keys_of_table(text, service)
        raise
    return _state_with_references(file, service)


def _text_of(data: bytes) -> str:
    """Returns a file's text, with the line ends that a box gives it."""
    try:
        text = table_text(data)
    except InputError:
        if data.lstrip().startswith(b"{"):  # A saved page may be larger than any table.
            return data.decode(errors="replace")
        raise
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _keys_of_table(text: str, service: Service) -> dict[str, str]:
    if not text.strip():
        raise InputError("file", "is empty", code=Code.MISSING)
    error = table_error({TABLE_KEY: text})
    if error and error.code is Code.TOO_LARGE:
        raise error.at("file")
    return {"model": TABLE_OPTION, TABLE_KEY: text if is_short(text) else table_store.keep(text, service)}


def _state_with_references(file: ParsedFile, service: Service) -> dict[str, str]:
    has_molecule = names_a_molecule(file.fields) or _has_pinned_molecule(file)
    if has_molecule:
        refuse_if_turned_off("file", service.settings)
    state = answered(_state_with_texts, service, g.visitor, file, has_molecule=has_molecule)
    state = with_tables_changed(state, lambda text: table_store.keep(text, service))
    return _sendable(with_tables_that_fit(state))


def _has_pinned_molecule(file: ParsedFile) -> bool:
    settings = (file.page or {}).get("settings")
    if not isinstance(settings, Mapping):
        return False
    return PAGES[EXPLORER.path].solves_a_molecule({key: str(value) for key, value in settings.items()})


def _state_with_texts(service: Service, visitor: str, file: ParsedFile) -> dict[str, str]:
    """Returns a file's state with its whole tables, since references mean nothing in another process."""
    if names_a_molecule(file.fields):
        with Computations(service, BrowserTab(visitor, "upload"), "look", patience=0) as computations:
            prepare_fields(file.fields, computations)
    return with_tables_changed(_state_of_file(file, service.settings), referred_text)


def _state_of_file(file: ParsedFile, settings: Settings) -> dict[str, str]:
    if file.page is None:
        scenario = Scenario(**file.fields)
        limits.admitted(scenario, settings)
        return scenario_state(scenario)

    description = description_in(file, {path: page.reader for path, page in PAGES.items()})
    if isinstance(description, Explorer):  # No other page makes the scenario's own run.
        limits.admitted(description.scenario, settings)
        return dict(description.state)
    return {**description.state, "page": description.path}


def _sendable(state: dict[str, str]) -> dict[str, str]:
    """Returns the state, and refuses one that the browser would not be allowed to send back."""
    if not fits_a_state(state):
        problem = f"the dashboard takes up to {MAX_KEYS} values, each of up to {MAX_VALUE_LENGTH} characters"
        raise InputError("file", problem, code=Code.TOO_LARGE)
    return state
