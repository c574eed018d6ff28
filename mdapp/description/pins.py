"""Results that stay on the screen while the scenario changes, each with a letter and perhaps a name."""

from __future__ import annotations

import re
from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar, TypeVar

from mdapp.description.settings import Setting
from mdapp.inputs.errors import Code, InputError
from mdapp.scenario.core import Scenario
from mdapp.scenario.links.query import State, parse_query, query_of

# assets/modules/pins.js has the same key and the same limit.
_NAME_KEY = "name"
MAX_NAME_LENGTH = 60

_LETTERS = "ABC"
# No name keeps these: white space, control characters, and what UTF-8 or XML cannot hold.
_GAPS = re.compile(r"[\s\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]+")


@dataclass(frozen=True)
class Pin:
    """A pinned scenario. Its letter goes wherever its name does, so no name is taken for anything else."""

    key: str  # It ends in the pin's number, from 1.
    scenario: Scenario
    name: str = ""

    @property
    def place(self) -> int:
        """Its place among the pins, counted from 0."""
        return int(self.key[-1]) - 1

    @property
    def letter(self) -> str:
        return _LETTERS[self.place]

    def label(self, unnamed: str) -> str:
        """Returns what legends and tables call it. Those words stand in for a name that it lacks."""
        return f"{self.letter}: {self.name or unnamed}"

    @property
    def name_in_scripts(self) -> str:
        return self.label("") if self.name else self.letter

    @property
    def name_in_files(self) -> str:
        """Its name in a form such as "pin-a" or "pin-a (heavy)"."""
        plain = f"pin-{self.letter.lower()}"
        return f"{plain} ({self.name})" if self.name else plain


PinT = TypeVar("PinT", bound=Pin)


class Pins(Setting[tuple[PinT, ...]]):
    """A page's pins. Each is the query of a link with its name, as the value of one key."""

    prefix: ClassVar[str]  # A pin's number follows this in its key.

    @abstractmethod
    def pin_of(self, key: str, state: State, name: str) -> PinT:
        """Returns the pin that keeps a state."""

    @abstractmethod
    def state_of(self, pin: PinT) -> State:
        """Returns the state that a pin keeps."""

    @property
    def keys(self) -> tuple[str, ...]:
        return tuple(f"{self.prefix}{number}" for number in range(1, len(_LETTERS) + 1))

    def read(self, state: State) -> tuple[PinT, ...]:
        return tuple(self._read_one(key, state[key]) for key in self.keys if key in state)

    def _read_one(self, key: str, query: str) -> PinT:
        pinned = parse_query(query)
        try:
            name = _on_one_line(pinned.pop(_NAME_KEY, ""))
            return self.pin_of(key, pinned, name)
        except InputError as error:
            raise damaged_pin(key, error) from None

    def write(self, value: tuple[PinT, ...]) -> dict[str, str]:
        state = {}
        for pin in value:
            name = {_NAME_KEY: pin.name} if pin.name else {}
            state[pin.key] = query_of({**self.state_of(pin), **name})
        return state


def damaged_pin(key: str, cause: InputError) -> InputError:
    """Returns the error for a pinned run that cannot be read, or cannot be run."""
    return InputError(key, f"this pinned run is damaged: {cause}", code=cause.code)


def _on_one_line(typed: str) -> str:
    """Returns a name with single spaces between its words, and refuses one that is too long."""
    name = _GAPS.sub(" ", typed).strip()
    if len(name) > MAX_NAME_LENGTH:
        raise InputError(_NAME_KEY, f"may have at most {MAX_NAME_LENGTH} characters", code=Code.TOO_LARGE)
    return name
