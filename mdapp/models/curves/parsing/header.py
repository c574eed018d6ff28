"""Finds the header among the lines above a table's numbers, and splits it into labels."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from mdapp.inputs.errors import Code, InputError, quoted
from mdapp.models.curves.parsing.cells import SPACES, Layout, split
from mdapp.models.curves.parsing.labels import Label, Role, bare_unit, plain, read_label
from mdapp.models.curves.parsing.lines import FIELD, Line
from mdapp.models.curves.parsing.unit_words import is_unit, meanings_of
from mdapp.models.curves.parsing.values import is_number

COLUMNS = "columns"  # The field that says what the columns are, and the part of an error that it would mend.
SEARCHED_LINES = 100
_CHARACTERS_PER_LABEL = 80

_INTRODUCTION = re.compile(r"^\s*(?:columns?|fields?|units?)\s*[:=]", re.IGNORECASE)
_BRACKETED = r"\([^()]{0,30}\)|\[[^\[\]]{0,30}\]"
_WORD = re.compile(rf'"[^"]{{0,60}}"|(?:{_BRACKETED}|\S)+')
_BRACKETS_OR_COMMA = re.compile(rf'"[^"]{{0,60}}"|{_BRACKETED}|,')


class Header(NamedTuple):
    """The labels of a table's columns."""

    labels: tuple[Label, ...]
    line: Line | None  # It is None where the labels were given as `columns`.
    is_aligned: bool = False  # Whether the labels count empty columns too, as the rows' cells do.

    @property
    def share_understood(self) -> float:
        named = [label for label in self.labels if label.role not in (Role.INDEX, Role.REMARK)]
        return sum(label.is_understood for label in named) / max(len(named), 1)

    @property
    def is_convincing(self) -> bool:
        """Whether it is a header even if it does not suit the rows."""
        return sum(label.is_understood for label in self.labels) > 1 and self.share_understood > 0.7

    def error(self, problem: str, code: Code) -> InputError:
        """Returns the error for a fault in the labels."""
        if self.line is None:
            return InputError(COLUMNS, problem, code=code)
        return InputError(FIELD, f"line {self.line.number}: {problem}", code=code, part=(COLUMNS,))

    @property
    def place(self) -> str:
        """Where the user can correct a label."""
        return "in columns" if self.line is None else "in the header or with columns"


def given_header(columns: str | Sequence[str]) -> Header:
    """Returns the header that `columns` stands for. An empty name skips its column."""
    if not isinstance(columns, str):
        cells = list(columns)
    else:
        text = columns.strip().lstrip("#")
        splittings = [re.split("[;|\t\n]", text), _at_commas(text), _at_spaces(text)]
        cells = next((cells for cells in splittings if len(cells) > 1), [text])
    return Header(tuple(read_label(cell.strip() or "-") for cell in cells), None)


def find_header(lines: Sequence[Line], layout: Layout) -> Header | None:
    """Returns the likeliest header among some lines, and the lowest of those that are equally likely."""
    headers = [header_on(line, layout) for line in reversed(lines[-SEARCHED_LINES:])]
    plausible = [header for header in headers if header and _is_plausible(header, layout)]
    if plausible and _is_surely_meant(plausible[0], layout):
        return plausible[0]
    return max(plausible, key=lambda header: _merit(header, layout), default=None)


def _is_surely_meant(header: Header, layout: Layout) -> bool:
    """Whether a line is the header, however well a comment above it would do as one."""
    is_comment = header.line is not None and header.line.is_comment
    return not is_comment and _fits(header, layout) and header.labels[0].role is Role.DISTANCE


def _is_plausible(header: Header, layout: Layout) -> bool:
    if header.is_convincing:
        return True
    if not _fits(header, layout) or any(is_number(label.text) for label in header.labels):
        return False
    return header.share_understood > 0 or not (header.line and header.line.is_comment)


def _fits(header: Header, layout: Layout) -> bool:
    named = sum(bool(label.text) for label in header.labels)
    return layout.width in (named, len(header.labels))


def _merit(header: Header, layout: Layout) -> tuple[bool, bool, float]:
    fits = _fits(header, layout)
    return fits and header.share_understood > 0, header.is_convincing, header.share_understood


def header_on(line: Line, layout: Layout) -> Header | None:
    """Returns a line as a header, split in the way that makes most sense of it."""
    headers = [
        Header(tuple(map(read_label, cells)), line, is_aligned)
        for cells, is_aligned in _splittings(line, layout)
    ]
    return max(headers, key=lambda header: (header.is_convincing, _merit(header, layout)), default=None)


def _splittings(line: Line, layout: Layout) -> list[tuple[list[str], bool]]:
    """Returns the ways to split a line, each with whether it is the rows' own. A header may have another."""
    if len(line.text.strip(" \t,;")) > _CHARACTERS_PER_LABEL * (layout.width + 1):
        return []
    text = _INTRODUCTION.sub("", line.text)
    ways = []
    if layout.separator == ",":
        ways.append((_at_commas(text), True))
    elif layout.separator != SPACES:
        ways.append((split(text, layout.separator), True))
    for cells in (_at_spaces(text), re.split(r"[\t;|]|  ", text), _at_commas(text)):
        ways.append(([cell.strip() for cell in cells if cell.strip()], False))
    return [(cells, is_aligned) for cells, is_aligned in ways if len(cells) > 1]


def _at_commas(text: str) -> list[str]:
    """Splits a text at its commas, but not within quotes or brackets, as in V(1,2)."""
    marked = _BRACKETS_OR_COMMA.sub(lambda match: "\n" if match[0] == "," else match[0], text.rstrip(", \t"))
    return [cell.strip() for cell in marked.split("\n")]


def _at_spaces(text: str) -> list[str]:
    """Splits a text at its spaces, but keeps a unit or a state's number with the name before it."""
    cells: list[str] = []
    for word in _WORD.findall(text):
        if cells and _continues(cells[-1], word):
            cells[-1] += " " + word
        else:
            cells.append(word)
    return cells


def _continues(cell: str, word: str) -> bool:
    if len(cell) > _CHARACTERS_PER_LABEL:
        return False
    if word == "in" or cell.endswith(("/", " in")) or re.match(r"/|[(\[](?![0-9]+[)\]].)", word):
        return True
    joined = read_label(f"{cell} {word}")
    return joined.is_understood and (not joined.unit or bool(meanings_of(joined.unit)))


def with_row_of_units(header: Header, line: Line, layout: Layout) -> Header | None:
    """Returns the header with the units on the line below it, or None if that line is no row of units."""
    splittings = _splittings(line, layout)
    splittings.append((_WORD.findall(_INTRODUCTION.sub("", line.text)), False))
    for cells, is_aligned in splittings:
        if is_aligned and header.is_aligned:
            cells = cells + [""] * (len(header.labels) - len(cells))
        units = [bare_unit(plain(cell)).strip("-") for cell in cells]
        is_in_columns = is_aligned and not line.is_comment
        if len(units) == len(header.labels) and (is_in_columns or _are_units(cells, units)):
            labels = [
                _with_unit(header, label, unit) for label, unit in zip(header.labels, units, strict=True)
            ]
            return header._replace(labels=tuple(labels))
    return None


def _are_units(cells: Sequence[str], units: Sequence[str]) -> bool:
    """Whether at least half of the cells are units, or words in brackets."""
    count = 0
    for cell, unit in zip(cells, units, strict=True):
        is_bracketed_word = re.fullmatch(_BRACKETED, cell) and not unit.isdigit()
        if is_bracketed_word or is_unit(unit):
            count += 1
    return 2 * count >= len(cells)


def _with_unit(header: Header, label: Label, unit: str) -> Label:
    if label.unit and unit and meanings_of(label.unit) != meanings_of(unit):
        raise header.error(f"{quoted(label.text)} has another unit, {quoted(unit)}, below it", Code.CONFLICT)
    return label._replace(unit=label.unit or unit)
