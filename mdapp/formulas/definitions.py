"""Parses a matrix with its definitions, such as `r = sqrt(x^2 + y^2)` and `f(u) = 1 - exp(-u)`."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from mdapp.formulas.cursor import Budget
from mdapp.formulas.curve_names import curve_named, is_own_name
from mdapp.formulas.errors import DEFINITIONS, FormulaError, entry_name, entry_part
from mdapp.formulas.names import Vocabulary
from mdapp.formulas.parser import parse
from mdapp.formulas.spelling import function_named, is_reserved, symbol_of
from mdapp.formulas.splines import Splines
from mdapp.formulas.statements import Assignment, as_assignment, statements
from mdapp.formulas.tokens import tokens, trimmed
from mdapp.formulas.tree import Node, names
from mdapp.inputs.errors import Code, InputError, Part, quoted

MAX_DEFINITIONS = 2048
_MAX_LABELS = 2  # An entry may bear its own label and that of its mirror image.
_COUNT = re.compile("[0-9]{1,4}")

Cell = tuple[int, int]  # the row and the column of an entry


class Definition(NamedTuple):
    """A parsed definition. One without arguments names a value, and any other a function."""

    arguments: tuple[str, ...]
    tree: Node


class Source(NamedTuple):
    """A formula as it was typed, and where it stands in the potential."""

    formula: str
    place: str  # as a message calls it
    part: Part
    statements: Sequence[str]  # all that this part of the potential holds
    statement_index: int  # of the one that ends with the formula

    def repaired(self, formula: str) -> str:
        """Returns the whole text of this part of the potential, with another formula in place of this one."""
        texts = list(self.statements)
        head = texts[self.statement_index].removesuffix(self.formula)
        texts[self.statement_index] = head + formula
        return "; ".join(texts)

    def refusal(self, error: FormulaError) -> InputError:
        """Returns a fault in this formula as a fault in the potential, with a repair for each reading."""
        repairs = {f"Use {label}": self.repaired(formula) for label, formula in error.readings.items()}
        return InputError("potential", f"{self.place}, {error}", repairs, code=error.code, part=self.part)


class ParsedMatrix:
    """The trees of a matrix's entries and of its definitions.

    An entry may begin with definitions too, each ended by a semicolon. They hold in all entries.
    A repair is the whole of the entry at fault, or else all of `definitions`, joined by semicolons.

    Attributes:
        entries: The tree of each entry, row by row.
        definitions: The definitions by name, wherever they were typed.
        entry_sources: Where the formula of each entry was typed.
        definition_sources: Where the formula of each definition was typed.
    """

    def __init__(
        self,
        entries: Sequence[Sequence[str]],
        definitions: Sequence[str],
        known: Collection[str],
        splines: Splines | None = None,
        coordinate: str = "x",
    ) -> None:
        """`known` holds the names of the coordinates and the parameters, and `coordinate` is the first."""
        self._curves = splines.names if splines else ()
        known = {name for name in known if not is_own_name(name, self._curves)}
        self.entry_sources: dict[Cell, Source] = {}
        self.definition_sources: dict[str, Source] = {}
        self._assignments: dict[str, Assignment] = {}

        # All names are declared first, since a formula may use one that is defined after it.
        self._declare_definitions([trimmed(text) for text in definitions])
        labels: dict[Cell, list[Assignment]] = {}
        for row, texts in enumerate(entries):
            for column, text in enumerate(texts):
                labels[row, column] = self._declare_entry(row, column, text)
        if any(labels.values()):
            self._declare_labels(labels, known)

        vocabulary = self._vocabulary(known)._replace(curves=self._curves, coordinate=coordinate)
        budget = Budget()
        self.definitions: dict[str, Definition] = {}
        for name, assignment in self._assignments.items():
            with_arguments = vocabulary._replace(arguments=assignment.arguments)
            tree = _parsed(self.definition_sources[name], with_arguments, budget)
            self.definitions[name] = Definition(assignment.arguments, tree)
        self.entries = {
            cell: _parsed(source, vocabulary, budget) for cell, source in self.entry_sources.items()
        }

    @property
    def undefined_names(self) -> dict[str, Source]:
        """The names without a definition, each with the first formula that has it. The entries come first."""
        found: dict[str, Source] = {}
        for cell, tree in self.entries.items():
            for name in names(tree):
                found.setdefault(name, self.entry_sources[cell])
        for defined_name, definition in self.definitions.items():
            for name in names(definition.tree):
                if name not in definition.arguments:
                    found.setdefault(name, self.definition_sources[defined_name])
        defined = {name for name, definition in self.definitions.items() if not definition.arguments}
        return {name: source for name, source in found.items() if name not in defined}

    def _declare_definitions(self, texts: Sequence[str]) -> None:
        """Declares the definitions that are given apart from the matrix."""
        for index, text in enumerate(texts):
            assignment = _checked_assignment(text, DEFINITIONS)
            place = f"the definition of {quoted(assignment.name)}"
            source = Source(assignment.formula, place, DEFINITIONS, statements=texts, statement_index=index)
            self._declare(assignment, source)

    def _declare_entry(self, row: int, column: int, entry: str) -> list[Assignment]:
        """Declares the definitions that an entry begins with, notes its formula, and returns its labels."""
        texts = statements(entry) or [""]
        name = entry_name(row, column)
        part = entry_part(row, column)
        for index, text in enumerate(texts[:-1]):
            assignment = _checked_assignment(text, part)
            place = f"{name}, the definition of {quoted(assignment.name)}"
            source = Source(assignment.formula, place, part, statements=texts, statement_index=index)
            self._declare(assignment, source)
        labels, formula = _labels_and_formula(texts[-1])
        source = Source(formula, name, part, statements=texts, statement_index=len(texts) - 1)
        self.entry_sources[row, column] = source
        return labels

    def _declare_labels(self, labels: dict[Cell, list[Assignment]], known: Collection[str]) -> None:
        """Declares each label that an entry's formula uses, as V_11 is used in `V_22 = -V_11`."""
        used = _symbols_in(source.formula for source in self.entry_sources.values())
        for cell, source in self.entry_sources.items():
            for label in labels[cell]:
                if curve_named(label.name, self._curves):  # In V12 = s V12(x), the name stays the curve's.
                    continue
                symbol = symbol_of(label.name)
                if label.name in known or symbol in _symbols_in([source.formula]):
                    problem = (
                        f"{source.place} ends with a definition of {quoted(label.name)}; "
                        "add a semicolon and the formula"
                    )
                    raise InputError("potential", problem, code=Code.MISSING, part=source.part)
                if symbol in used:
                    self._declare(label, source)

    def _declare(self, assignment: Assignment, source: Source) -> None:
        """Adds a definition. It may be repeated word for word, as it is in an entry and its mirror image."""
        name = assignment.name
        if is_own_name(name, self._curves):
            problem = f"{quoted(name)} is a curve of the table, so a definition needs another name"
            raise InputError("potential", problem, code=Code.CONFLICT, part=source.part)
        if name not in self._assignments:
            self._assignments[name] = assignment
            self.definition_sources[name] = source
        elif self._assignments[name] != assignment:
            problem = f"there are two definitions of {quoted(name)}"
            raise InputError("potential", problem, code=Code.CONFLICT, part=source.part)
        if len(self._assignments) > MAX_DEFINITIONS:
            problem = f"there may be at most {MAX_DEFINITIONS} definitions"
            raise InputError("potential", problem, code=Code.TOO_LARGE, part=source.part)

    def _vocabulary(self, known: Collection[str]) -> Vocabulary:
        """Returns the known names together with all that has been declared."""
        values = set(known)
        functions = []
        counts = []
        for name, arguments, formula in self._assignments.values():
            if arguments:
                functions.append((name, len(arguments)))
            else:
                values.add(name)
            if _COUNT.fullmatch(formula):
                counts.append((name, int(formula)))
        return Vocabulary(names=frozenset(values), functions=tuple(functions), counts=tuple(counts))


def _parsed(source: Source, vocabulary: Vocabulary, budget: Budget) -> Node:
    try:
        return parse(source.formula, vocabulary, budget)
    except FormulaError as error:
        raise source.refusal(error) from None


def _checked_assignment(text: str, part: Part) -> Assignment:
    """Returns the parts of a statement that must be a definition, and refuses one that cannot be."""
    assignment = as_assignment(text)
    if not assignment:
        problem = f"the definition {quoted(text)} must look like r = sqrt(x^2 + y^2)"
        raise InputError("potential", problem, code=Code.MALFORMED, part=part)
    name, arguments, _ = assignment
    has_reserved_name = any(is_reserved(each) for each in (name, *arguments))
    if has_reserved_name or (arguments and function_named(name)):
        problem = f"the definition of {quoted(name)} would hide a function or a constant"
        raise InputError("potential", problem, code=Code.CONFLICT, part=part)
    if len(set(arguments)) < len(arguments):
        problem = f"the definition of {quoted(name)} names an argument twice"
        raise InputError("potential", problem, code=Code.MALFORMED, part=part)
    return assignment


def _labels_and_formula(text: str) -> tuple[list[Assignment], str]:
    """Returns the labels of an entry such as `V_12 = V_21 = c x`, each as a definition, and its formula."""
    labels = []
    formula = text
    for _ in range(_MAX_LABELS):
        label = as_assignment(formula)
        if not label:
            break
        labels.append(label)
        formula = label.formula
    return [label._replace(formula=formula) for label in labels], formula


def _symbols_in(formulas: Iterable[str]) -> set[str]:
    """Returns the symbols of all the names in these formulas."""
    symbols: set[str] = set()
    for formula in formulas:
        try:
            symbols |= {symbol_of(token.text) for token in tokens(formula) if token.kind == "name"}
        except FormulaError:
            continue  # The parser will report it.
    return symbols
