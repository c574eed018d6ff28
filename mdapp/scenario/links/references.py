"""A short reference that stands in a link for the text of a table, which this process then remembers.

A study writes a link for each of its points, and a long table fits in none. So the links inside the dashboard
only refer to their tables. One that leaves it must hold them; see `with_tables_changed`.
"""

from __future__ import annotations

import hashlib
import re
import threading
from collections import OrderedDict
from collections.abc import Callable
from urllib.parse import urlencode

from mdapp.inputs.errors import Code, InputError
from mdapp.scenario.links.query import State, parse_query

TABLE_KEY = "curves"
_PIN_PREFIXES = ("pin", "c.pin")
_HASH_DIGITS = 32
_REFERENCE = re.compile(rf"sha256\.[0-9a-f]{{{_HASH_DIGITS}}}")
_MOST_CHARACTERS = 64_000_000
_MOST_TEXTS = 4000


class Texts:
    """The texts that were used last, by their references."""

    def __init__(self, most_characters: int) -> None:
        self._most_characters = most_characters
        self._lock = threading.Lock()
        self.clear()

    def clear(self) -> None:
        self._by_reference: OrderedDict[str, str] = OrderedDict()
        self._by_text: dict[str, str] = {}  # This spares hashing a long text for each link.
        self._characters = 0

    def remember(self, text: str) -> str:
        """Keeps a text, and returns its reference."""
        with self._lock:
            if reference := self._by_text.get(text):
                self._by_reference.move_to_end(reference)
                return reference
            digest = hashlib.sha256(text.encode(errors="replace")).hexdigest()
            reference = f"sha256.{digest[:_HASH_DIGITS]}"
            self._by_reference[reference] = text
            self._by_text[text] = reference
            self._characters += len(text)
            self._drop_oldest()
            return reference

    def get(self, reference: str) -> str | None:
        with self._lock:
            if reference in self._by_reference:
                self._by_reference.move_to_end(reference)
            return self._by_reference.get(reference)

    def _drop_oldest(self) -> None:
        while self._characters > self._most_characters or len(self._by_reference) > _MOST_TEXTS:
            _, text = self._by_reference.popitem(last=False)
            self._by_text.pop(text, None)
            self._characters -= len(text)


TEXTS = Texts(_MOST_CHARACTERS)


def is_reference(value: str) -> bool:
    return _REFERENCE.fullmatch(value) is not None


def referred_text(value: str) -> str:
    """Returns the text that a value refers to, or the value itself if it is no reference."""
    if not is_reference(value):
        return value
    text = TEXTS.get(value)
    if text is None:
        problem = (
            "this address only refers to its table, which neither this browser nor the server has; "
            "load the saved scenario or the table's file, and ask for it if somebody sent you the address"
        )
        raise InputError(TABLE_KEY, problem, code=Code.UNAVAILABLE)
    return text


def references_in(state: State) -> list[str]:
    """Returns the references of a state and of its pinned runs."""
    values = [each.get(TABLE_KEY, "") for each in (state, *_pins_with_tables(state).values())]
    return [value for value in dict.fromkeys(values) if is_reference(value)]


def with_tables_changed(state: State, change: Callable[[str], str]) -> dict[str, str]:
    """Returns the state with another value for its own table, and for that of each pinned run."""
    changed = dict(state)
    if TABLE_KEY in state:
        changed[TABLE_KEY] = change(state[TABLE_KEY])
    for key, pinned in _pins_with_tables(state).items():
        value = change(pinned[TABLE_KEY])
        if value != pinned[TABLE_KEY]:
            changed[key] = urlencode(pinned | {TABLE_KEY: value})
    return changed


def _pins_with_tables(state: State) -> dict[str, dict[str, str]]:
    pins = {key: parse_query(text) for key, text in state.items() if key.startswith(_PIN_PREFIXES)}
    return {key: pinned for key, pinned in pins.items() if TABLE_KEY in pinned}
