"""Cuts a text into statements, and tells those that define a name, such as `r = sqrt(x^2 + y^2)`."""

from __future__ import annotations

import re
from typing import NamedTuple

from mdapp.formulas.errors import FormulaError
from mdapp.formulas.tokens import tokens, trimmed

_LONGEST_HEAD = 200  # characters before the equals sign
_SEMICOLON = re.compile(r"(?<!\\);")  # After a backslash it is a space in LaTeX.
# The kinds of the tokens before the equals sign, run together: a name, with or without arguments.
_HEAD = re.compile(r"name(\(name(,name)*\))?end")


class Assignment(NamedTuple):
    """A statement such as `f(u, v) = u + v`, with its formula still as text."""

    name: str
    arguments: tuple[str, ...]
    formula: str


def as_assignment(text: str) -> Assignment | None:
    """Returns the parts of a text that begins like `r =` or `f(u, v) =`, and None for any other."""
    head, equals, formula = text.partition("=")
    if not equals or formula.startswith("=") or len(head) > _LONGEST_HEAD:
        return None
    try:
        head_tokens = list(tokens(head.rstrip(":&")))  # People write := too, and &= in LaTeX.
    except FormulaError:
        return None
    if not _HEAD.fullmatch("".join(token.kind for token in head_tokens)):
        return None
    name, *arguments = [token.text for token in head_tokens if token.kind == "name"]
    return Assignment(name, tuple(arguments), trimmed(formula))


def statements(text: str) -> list[str]:
    """Returns the statements in a text. A semicolon ends one, and so does a line that begins another."""
    groups_of_lines: list[list[str]] = []
    for piece in _SEMICOLON.split(text):
        first_line, *further_lines = piece.split("\n")
        groups_of_lines.append([first_line])
        for line in further_lines:
            if as_assignment(line):
                groups_of_lines.append([line])
            else:
                groups_of_lines[-1].append(line)
    found = [trimmed("\n".join(lines)) for lines in groups_of_lines]
    return [statement for statement in found if statement]
