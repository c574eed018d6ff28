"""Sorts a table's lines into its header, its rows and its remarks."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from mdapp.formulas.spec import MAX_STATES
from mdapp.inputs.errors import Code, InputError, quoted
from mdapp.models.curves.parsing.alignment import labelled_columns
from mdapp.models.curves.parsing.cells import SPACES, Layout, has_only_numbers, layout_of, split
from mdapp.models.curves.parsing.header import (
    COLUMNS,
    SEARCHED_LINES,
    Header,
    find_header,
    header_on,
    with_row_of_units,
)
from mdapp.models.curves.parsing.labels import read_label
from mdapp.models.curves.parsing.lines import FIELD, Line, line_error, too_large
from mdapp.models.curves.parsing.values import is_count
from mdapp.models.curves.table import MAX_POINTS

MAX_COLUMNS = MAX_STATES**2 + 2  # This is a whole matrix, the distance and an index.
MAX_VALUES = 500_000
MAX_REMARKS_LENGTH = 500_000  # characters in all titles and comments


class Grid(NamedTuple):
    """A table whose cells are still text."""

    header: Header  # It has a label for each of `columns`.
    columns: list[Sequence[str]]
    lines: list[int]  # of each row
    remarks: list[Line]  # the titles and comments


def grid_of(lines: Sequence[Line], given: Header | None) -> Grid:
    """Returns the columns that hold the distance and the curves. `given` replaces the lines' own header."""
    layout = _layout(lines)
    first_row = _first_whole_row(lines, layout)
    own = find_header(lines[:first_row], layout)
    start = lines.index(own.line) + 1 if own else 0
    rows, remarks = _rows_and_remarks(lines[start:], layout)
    _check_between_rows(own, rows, remarks, layout)
    cells = _cells(rows, layout)

    remarks = [*lines[:start], *remarks]
    if given:
        header = given
    elif own:
        header, remarks = _with_units_below(own, remarks, rows[0], layout)
    else:
        raise _no_header(cells, rows[0], layout)
    _check_not_numbered(cells, rows[0], may_be_from_pandas=not own and layout.separator != SPACES)
    header, columns = labelled_columns(header, cells, rows, layout)
    return Grid(header, columns, [row.number for row in rows], remarks)


def _layout(lines: Sequence[Line]) -> Layout:
    if sum(map(has_only_numbers, lines)) > MAX_POINTS + SEARCHED_LINES:
        raise too_large(f"{MAX_POINTS} points")
    layout = layout_of(lines)
    if layout is None:
        raise _no_rows(lines)
    _check_size(1, layout.width)
    return layout


def _no_rows(lines: Sequence[Line]) -> InputError:
    advice = "give a header such as x,V11,V22,V12 and then a line of numbers for each point"
    for line in lines:
        if not line.is_comment and re.match(r"\W{0,20}[0-9]", line.text):
            problem = f"{quoted(line.text)} is not a distance with its energies; {advice}"
            return line_error(line.number, problem, Code.MALFORMED)
    return InputError(FIELD, f"has no rows of numbers; {advice}", code=Code.MALFORMED)


def _first_whole_row(lines: Sequence[Line], layout: Layout) -> int:
    index = 0
    length = 0
    while not layout.is_whole_row(lines[index]):
        length += len(lines[index].text)
        _check_remarks_length(length)
        index += 1
    return index


def _check_remarks_length(length: int) -> None:
    if length > MAX_REMARKS_LENGTH:
        raise too_large(f"{MAX_REMARKS_LENGTH} characters of titles and comments")


def _rows_and_remarks(lines: Sequence[Line], layout: Layout) -> tuple[list[Line], list[Line]]:
    rows: list[Line] = []
    remarks: list[Line] = []
    length = 0
    for line in lines:
        if layout.is_row(line):
            rows.append(line)
        else:
            remarks.append(line)
            length += len(line.text)
        _check_remarks_length(length)
        _check_size(len(rows) - 1, layout.width)
    if rows[0].text.strip() == str(len(rows) - 1):  # Files for Fortran often begin by counting the points.
        del rows[0]
    return rows, remarks


def _cells(rows: Sequence[Line], layout: Layout) -> list[list[str]]:
    cells = []
    for row in rows:
        cells.append(split(row.text, layout.separator))
        _check_size(len(rows), len(cells[-1]))
    return cells


def _check_size(points: int, columns: int) -> None:
    if points > MAX_POINTS:
        raise too_large(f"{MAX_POINTS} points")
    if columns > MAX_COLUMNS:
        raise too_large(f"{MAX_COLUMNS} columns")
    if points * columns > MAX_VALUES:
        raise too_large(f"{MAX_VALUES} values")


def _check_between_rows(
    header: Header | None, rows: Sequence[Line], remarks: Sequence[Line], layout: Layout
) -> None:
    """Refuses another header, or a row of words, among the numbers. A listing may repeat its own header."""
    above = {line.text for line in remarks if line.number < rows[0].number}
    between = [line for line in remarks if line.number < rows[-1].number and line.text not in above]
    distinct = {line.text: line for line in reversed(between)}
    for line in sorted(distinct.values())[:SEARCHED_LINES]:
        other = header_on(line, layout)
        if other is None or (header and other.labels == header.labels):
            continue
        if other.is_convincing:
            problem = "a second block of data begins here; put all curves side by side, in one table"
            raise line_error(line.number, problem, Code.AMBIGUOUS)
        is_in_cells = layout.separator != SPACES and len(split(line.text, layout.separator)) == layout.width
        if is_in_cells and not line.is_comment:
            problem = f"{quoted(line.text)} is text among the numbers; correct it, or begin the line with #"
            raise line_error(line.number, problem, Code.MALFORMED)


def _with_units_below(
    header: Header, remarks: list[Line], first_row: Line, layout: Layout
) -> tuple[Header, list[Line]]:
    """Returns the header with its row of units, if it has one, and the remarks without the two."""
    assert header.line
    index = remarks.index(header.line)
    above = remarks[:index]
    below = remarks[index + 1 :]
    is_between = bool(below) and below[0].number < first_row.number
    if is_between and (with_units := with_row_of_units(header, below[0], layout)):
        return with_units, above + below[1:]
    return header, above + below


def _no_header(cells: list[list[str]], first_row: Line, layout: Layout) -> InputError:
    if all(read_label(row[0]).is_understood for row in cells[:2]):
        problem = "the curves run along the rows; transpose the table, so that each has a column"
        return line_error(first_row.number, problem, Code.MALFORMED)
    examples = {2: "V (eV)", 3: "V11 (eV), V22 (eV)", 4: "V11 (eV), V22 (eV), V12 (eV)"}
    example = examples.get(layout.width, "V11 (eV), V22 (eV), V12 (eV), -, …")
    problem = (
        f"line {first_row.number}: the numbers begin with no header above them; say what the {layout.width}"
        f' columns are, in a first line or with columns, such as "R (Å), {example}"'
    )
    return InputError(FIELD, problem, code=Code.MISSING, part=(COLUMNS,))


def _check_not_numbered(cells: list[list[str]], first_row: Line, may_be_from_pandas: bool) -> None:
    """Refuses a first row such as 1 2 3 4 above decimals. Pandas heads unnamed columns with 0, 1, 2."""
    first = [cell for cell in cells[0] if cell]
    if len(cells) == 1 or any(map(is_count, cells[1][-len(first) :])):
        return
    numbers = [str(number) for number in range(len(first) + 1)]
    if (may_be_from_pandas and first == numbers[:-1]) or (len(first) > 2 and first == numbers[1:]):
        problem = "this may number the columns or be a point; begin the line with #, or write 1 as 1.0"
        raise line_error(first_row.number, problem, Code.AMBIGUOUS)
