"""Named parts of a formula, such as `r = sqrt(x^2 + y^2)` and `f(u) = 1 - exp(-u)`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from mdapp.formulas.parser import Node, Vocabulary, names, parse
from mdapp.formulas.spelling import function_named, is_reserved
from mdapp.formulas.tokens import FormulaError, tokens
from mdapp.inputs.specs import InputError, quoted

_EQUALS = re.compile(r"(?<![<>=])=(?![^{}]*\})")  # not that of a comparison, or under a sum
_SEPARATOR = re.compile(r"(?<!\\);|\n(?=[^\n={}]+(?<![<>])=)")


class Definition(NamedTuple):
    arguments: tuple[str, ...]
    tree: Node


def statements(text: str) -> list[str]:
    return [each.strip() for each in _SEPARATOR.split(text) if each.strip()]


def entry_name(row: int, column: int) -> str:
    return f"entry ({row + 1}, {column + 1})"


@contextmanager
def pointing_at(place: str, before: str = "") -> Iterator[None]:
    """Adds the place to the position that a formula's error already names. `before` precedes the formula."""
    try:
        yield
    except FormulaError as error:
        repairs = {f"Use {label}": before + text for label, text in error.readings.items()}
        raise InputError("potential", f"{place}, {error}", repairs) from None


def _head(statement: str) -> tuple[str, tuple[str, ...], str]:
    """The name, the arguments and the formula."""
    head, *body = _EQUALS.split(statement, maxsplit=1)
    with pointing_at(f"the definition {quoted(statement)}"):
        parts = list(tokens(head))
    shape = "".join("n" if part.kind == "name" else part.kind for part in parts)
    if not body or not re.fullmatch(r"n(\(n(,n)*\))?end", shape):
        raise InputError(
            "potential", f"the definition {quoted(statement)} must look like r = sqrt(x^2 + y^2)"
        )
    name, *arguments = (part.text for part in parts if part.kind == "name")
    if is_reserved(name) or (arguments and function_named(name)):
        raise InputError("potential", f"the definition of {quoted(name)} would hide a function or a constant")
    return name, tuple(arguments), body[0].strip()


class ParsedMatrix:
    """An entry may begin with definitions too, each ended by a semicolon. They hold in all entries."""

    def __init__(
        self, entries: Sequence[Sequence[str]], definitions: Iterable[str], known: Iterable[str]
    ) -> None:
        split = {
            (i, j): statements(entry) or [""] for i, row in enumerate(entries) for j, entry in enumerate(row)
        }
        heads: dict[str, tuple[tuple[str, ...], str]] = {}
        inline = [each for parts in split.values() for each in parts[:-1]]
        for name, arguments, text in map(_head, [*definitions, *inline]):
            if heads.setdefault(name, (arguments, text)) != (arguments, text):
                raise InputError("potential", f"there are two definitions of {quoted(name)}")
        functions = tuple((name, len(arguments)) for name, (arguments, _) in heads.items() if arguments)
        plain = frozenset(known) | {name for name, (arguments, _) in heads.items() if not arguments}

        self.definitions: dict[str, Definition] = {}
        for name, (arguments, text) in heads.items():
            try:
                tree = parse(text, Vocabulary(plain | set(arguments), functions))
            except FormulaError as error:
                raise InputError("potential", f"the definition of {quoted(name)}, {error}") from None
            self.definitions[name] = Definition(arguments, tree)
        self.entries: dict[tuple[int, int], Node] = {}
        for place, parts in split.items():
            formula = _EQUALS.split(parts[-1], maxsplit=1)[-1]  # without a label such as V_11 =
            with pointing_at(entry_name(*place), entries[place[0]][place[1]].rpartition(formula or " ")[0]):
                self.entries[place] = parse(formula, Vocabulary(plain, functions))

    @property
    def undefined_names(self) -> list[str]:
        """From left to right, and those in the definitions last."""
        found = [name for tree in self.entries.values() for name in names(tree)]
        found += [name for own, tree in self.definitions.values() for name in names(tree) if name not in own]
        defined = {name for name, each in self.definitions.items() if not each.arguments}
        return [name for name in dict.fromkeys(found) if name not in defined]
