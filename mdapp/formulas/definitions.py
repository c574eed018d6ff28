"""Named parts of a formula, such as `r = sqrt(x^2 + y^2)` and `f(u) = 1 - exp(-u)`."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

from mdapp.formulas.cursor import Budget
from mdapp.formulas.names import Vocabulary
from mdapp.formulas.parser import parse
from mdapp.formulas.spelling import function_named, is_reserved, symbol_of
from mdapp.formulas.tokens import FormulaError, tokens, trimmed
from mdapp.formulas.tree import Node, names
from mdapp.inputs.errors import InputError, quoted

MAX_DEFINITIONS = 2048
_LONGEST_HEAD = 200


class Definition(NamedTuple):
    arguments: tuple[str, ...]
    tree: Node


class _Statement(NamedTuple):
    name: str
    arguments: tuple[str, ...]
    formula: str


class Source(NamedTuple):
    """A formula's place, and the text around it in the value that a repair replaces."""

    place: str
    text: str
    whole: Callable[[str], str]


def _statement(text: str) -> _Statement | None:
    """If the text begins like `r =` or `f(u, v) =`."""
    head, equals, formula = text.partition("=")
    if not equals or len(head) > _LONGEST_HEAD or formula.startswith("="):
        return None
    try:
        parts = list(tokens(head.rstrip(":&")))
    except FormulaError:
        return None
    shape = "".join("n" if part.kind == "name" else part.kind for part in parts)
    if not re.fullmatch(r"n(\(n(,n)*\))?end", shape):
        return None
    name, *arguments = (part.text for part in parts if part.kind == "name")
    return _Statement(name, tuple(arguments), trimmed(formula))


def statements(text: str) -> list[str]:
    """A semicolon ends one, and so does a line that begins another."""
    found: list[list[str]] = []
    for piece in re.split(r"(?<!\\);", text):
        for k, line in enumerate(piece.split("\n")):
            if k == 0 or _statement(line):
                found.append([])
            found[-1].append(line)
    return [each for lines in found if (each := trimmed("\n".join(lines)))]


def entry_name(row: int, column: int) -> str:
    return f"entry ({row + 1}, {column + 1})"


@contextmanager
def pointing_at(place: str, whole: Callable[[str], str] = str) -> Iterator[None]:
    """Adds the place to the position that a formula's error already names."""
    try:
        yield
    except FormulaError as error:
        repairs = {f"Use {label}": whole(text) for label, text in error.readings.items()}
        raise InputError("potential", f"{place}, {error}", repairs) from None


def _replaced(parts: Sequence[str], k: int, old: str, new: str) -> str:
    """The statements, with a new formula at the end of one."""
    return "; ".join([*parts[:k], parts[k].removesuffix(old) + new, *parts[k + 1 :]])


def _definition(text: str) -> _Statement:
    found = _statement(text)
    if not found:
        raise InputError("potential", f"the definition {quoted(text)} must look like r = sqrt(x^2 + y^2)")
    name, arguments, _ = found
    if any(map(is_reserved, (name, *arguments))) or (arguments and function_named(name)):
        raise InputError("potential", f"the definition of {quoted(name)} would hide a function or a constant")
    if len(set(arguments)) < len(arguments):
        raise InputError("potential", f"the definition of {quoted(name)} names an argument twice")
    return found


def _labelled(text: str) -> tuple[list[_Statement], str]:
    """The labels of an entry such as `V_12 = V_21 = c x`, each as a definition, and its formula."""
    labels: list[_Statement] = []
    while len(labels) < 2 and (label := _statement(text)):
        labels, text = [*labels, label], label.formula
    return [label._replace(formula=text) for label in labels], text


def _symbols(text: str) -> set[str]:
    try:
        return {symbol_of(token.text) for token in tokens(text) if token.kind == "name"}
    except FormulaError:  # the parser reports it
        return set()


class ParsedMatrix:
    """An entry may begin with definitions too, each ended by a semicolon. They hold in all entries.

    A repair is the whole of the entry at fault, or else all of `definitions`, joined by semicolons.
    """

    def __init__(
        self, entries: Sequence[Sequence[str]], definitions: Sequence[str], known: Collection[str]
    ) -> None:
        split = {
            (i, j): statements(entry) or [""] for i, row in enumerate(entries) for j, entry in enumerate(row)
        }
        self._sources: dict[str | tuple[int, int], Source] = {}
        heads: dict[str, _Statement] = {}
        self._declare(heads, "", list(map(trimmed, definitions)), len(definitions))
        for place, parts in split.items():
            self._declare(heads, f"{entry_name(*place)}, ", parts, len(parts) - 1)
        labelled = {place: _labelled(parts[-1]) for place, parts in split.items()}
        if any(labels for labels, _ in labelled.values()):  # as in V_22 = -V_11
            used = set[str]().union(*(_symbols(text) for _, text in labelled.values()))
            for place, (labels, text) in labelled.items():
                whole = partial(_replaced, split[place], len(split[place]) - 1, text)
                for label in labels:
                    if label.name in known or symbol_of(label.name) in _symbols(text):
                        problem = f"ends with a definition of {quoted(label.name)}"
                        raise InputError(
                            "potential", f"{entry_name(*place)} {problem}; add a semicolon and the formula"
                        )
                    if symbol_of(label.name) in used:
                        self._add(heads, label, Source(entry_name(*place), text, whole))
        vocabulary = Vocabulary(
            frozenset(known) | {name for name, head in heads.items() if not head.arguments},
            tuple((name, len(head.arguments)) for name, head in heads.items() if head.arguments),
            tuple(
                (name, int(head[2])) for name, head in heads.items() if re.fullmatch("[0-9]{1,4}", head[2])
            ),
        )
        self._budget = Budget()
        self.definitions = {
            name: Definition(
                head.arguments, self._parsed(name, vocabulary._replace(arguments=head.arguments))
            )
            for name, head in heads.items()
        }
        self.entries: dict[tuple[int, int], Node] = {}
        for place, parts in split.items():
            _, text = labelled[place]
            whole = partial(_replaced, parts, len(parts) - 1, text)
            self._sources[place] = Source(entry_name(*place), text, whole)
            self.entries[place] = self._parsed(place, vocabulary)

    def _declare(self, heads: dict[str, _Statement], place: str, parts: Sequence[str], count: int) -> None:
        for k, text in enumerate(parts[:count]):
            head = _definition(text)
            whole = partial(_replaced, parts, k, head.formula)
            self._add(
                heads, head, Source(f"{place}the definition of {quoted(head.name)}", head.formula, whole)
            )

    def _add(self, heads: dict[str, _Statement], head: _Statement, source: Source) -> None:
        if heads.setdefault(head.name, head) != head:
            raise InputError("potential", f"there are two definitions of {quoted(head.name)}")
        if len(heads) > MAX_DEFINITIONS:
            raise InputError("potential", f"there may be at most {MAX_DEFINITIONS} definitions")
        self._sources.setdefault(head.name, source)

    def _parsed(self, key: str | tuple[int, int], vocabulary: Vocabulary) -> Node:
        place, text, whole = self._sources[key]
        with pointing_at(place, whole):
            return parse(text, vocabulary, self._budget)

    @property
    def undefined_names(self) -> dict[str, Source]:
        """Each with the first formula that has it: from left to right, and the definitions last."""
        found: dict[str, Source] = {}
        for place, tree in self.entries.items():
            for name in names(tree):
                found.setdefault(name, self._sources[place])
        for key, (arguments, tree) in self.definitions.items():
            for name in (name for name in names(tree) if name not in arguments):
                found.setdefault(name, self._sources[key])
        defined = {name for name, each in self.definitions.items() if not each.arguments}
        return {name: source for name, source in found.items() if name not in defined}
