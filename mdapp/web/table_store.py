"""The tables that states only refer to. The browser sends those that the server lacks."""

from __future__ import annotations

from contextlib import suppress

from mdapp.inputs.errors import InputError
from mdapp.scenario.links.curves import table_of
from mdapp.scenario.links.query import State
from mdapp.scenario.links.references import TEXTS, references_in
from mdapp.service.service import Service

_CACHE_PREFIX = "table-"


def keep(text: str, service: Service) -> str:
    """Returns a text's reference. Through the cache it may outlast a restart, and reach other replicas."""
    reference = TEXTS.remember(text)
    service.cache.put(_CACHE_PREFIX + reference, text)
    return reference


def text_of(reference: str, service: Service) -> str | None:
    """Returns the text that has this hash, if the server has it."""
    if TEXTS.get(reference) is None:
        cached = service.cache.get(_CACHE_PREFIX + reference)
        if isinstance(cached, str):
            TEXTS.remember(cached)  # It is hashed anew, so a damaged text passes for no other.
    return TEXTS.get(reference)


def lacking_in(state: State, service: Service) -> list[str]:
    """Gets a state's tables ready to be read, and returns the references of those that are not here."""
    return [reference for reference in references_in(state) if text_of(reference, service) is None]


def references_for(state: State) -> list[str]:
    """Returns the references that a page with this state may hand out, in its address or in its links."""
    references = [reference for reference in references_in(state) if TEXTS.get(reference) is not None]
    with suppress(InputError):
        if table := table_of(state):
            references.append(TEXTS.remember(table.text))
    return list(dict.fromkeys(references))
