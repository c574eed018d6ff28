"""The error for a bad input, and the helpers that word its message."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Mapping
from enum import StrEnum
from functools import partial
from typing import Any

# The part of a field's value that is at fault, such as ("matrix", 0, 1) or ("definitions",) in a potential,
# or (2,) for the third number of a list. It is empty where the value is at fault as a whole.
Part = tuple[str | int, ...]

_LONGEST_QUOTE = 40


class Code(StrEnum):
    """What kind of fault an input has. Code asks this; the message is only for people."""

    MALFORMED = "malformed"  # It cannot be read as what it should be.
    AMBIGUOUS = "ambiguous"  # It can be read in more than one way.
    OUT_OF_RANGE = "out-of-range"  # A number lies outside its declared limits.
    UNKNOWN = "unknown"  # A name or a word is not among those that exist.
    MISSING = "missing"  # Something that is needed was not given.
    CONFLICT = "conflict"  # It is valid alone, but does not suit the rest of the input.
    UNDEFINED = "undefined"  # The model has no finite value where one is needed.
    TOO_LARGE = "too-large"  # The input, or the work that it asks for, is beyond a limit.
    UNSOLVED = "unsolved"  # The solver tried, and found no answer that it trusts.
    UNAVAILABLE = "unavailable"  # A file, a package or a service cannot be reached.


class InputError(ValueError):
    """A bad input.

    Attributes:
        field: The name of the input, so that a form can flag the right control.
        problem: What is wrong and what to try, worded to follow the field's name.
        repairs: For each of a few words on a button, a value of that field that would do.
        code: The kind of fault.
        part: Where in the field's value the fault lies.
    """

    def __init__(
        self,
        field: str,
        problem: str,
        repairs: Mapping[str, str] | None = None,
        *,
        code: Code,
        part: Part = (),
    ) -> None:
        super().__init__(field, problem, repairs)
        self.field = field
        self.problem = problem
        self.repairs = repairs or {}
        self.code = code
        self.part = part

    def at(self, field: str, part: Part | None = None) -> InputError:
        """Returns the same fault at another place. The part stays, unless one is given."""
        if part is None:
            part = self.part
        return InputError(field, self.problem, self.repairs, code=self.code, part=part)

    def __str__(self) -> str:
        return f"{self.field}: {self.problem}"

    def __reduce__(self) -> tuple[Any, ...]:
        """Lets the error come back whole from a worker of a cluster."""
        return partial(InputError, code=self.code, part=self.part), self.args


def quoted(value: object) -> str:
    """Returns a user's value as it appears in a message: on one line, and short."""
    if isinstance(value, int) and abs(value) > 10**_LONGEST_QUOTE:
        return "a huge number"
    text = repr(value)
    if len(text) > _LONGEST_QUOTE:
        text = text[: _LONGEST_QUOTE - 3] + "..."
    return " ".join(text.split())


def nearest_word(word: object, known: Iterable[str]) -> str | None:
    """Returns the known word that was probably meant, if one is close."""
    by_lower_case = {name.lower(): name for name in known}
    close = difflib.get_close_matches(str(word)[:60].lower(), by_lower_case, n=1)
    return by_lower_case[close[0]] if close else None


def suggestion(word: object, known: Iterable[str]) -> str:
    """Returns the end of a message about an unknown word: its nearest match, or else all that is known."""
    names = list({name.lower(): name for name in known}.values())
    if nearest := nearest_word(word, names):
        return f"did you mean '{nearest}'?"
    return "allowed: " + (", ".join(names) or "none")
