"""Sorts a table's lines into its header, its rows and its remarks, and puts each label above its cells."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from mdapp.formulas.spec import MAX_STATES
from mdapp.inputs.errors import Code, InputError, quoted
from mdapp.models.curves.parsing.cells import SPACES, Layout, has_only_numbers, layout_of, split
from mdapp.models.curves.parsing.header import (
    COLUMNS,
    SEARCHED_LINES,
    Header,
    find_header,
    header_on,
    with_row_of_units,
)
from mdapp.models.curves.parsing.labels import Label, Role, read_label
from mdapp.models.curves.parsing.lines import FIELD, Line, line_error, too_large
from mdapp.models.curves.table import MAX_POINTS

MAX_COLUMNS = MAX_STATES**2 + 2  # This is a whole matrix, the distance and an index.
MAX_VALUES = 500_000
MAX_REMARKS_LENGTH = 500_000  # characters in all titles and comments
_SKIPPED = read_label("-")
_UNNAMED = read_label("")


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
    if own:
        _check_one_header(own, rows, remarks, layout)
    cells = _cells(rows, layout)

    remarks = [*lines[:start], *remarks]
    if given:
        header = given
    elif own:
        header, remarks = _with_units_below(own, remarks, rows[0], layout)
    else:
        raise _no_header(cells, rows[0], layout)
    if not own:
        _check_not_numbered(cells, rows[0])
    header, columns = _labelled(header, cells, rows, layout)
    return Grid(header, columns, [row.number for row in rows], remarks)


def _layout(lines: Sequence[Line]) -> Layout:
    if sum(map(has_only_numbers, lines)) > MAX_POINTS + SEARCHED_LINES:
        raise too_large(f"{MAX_POINTS} points")
    layout = layout_of(lines)
    if layout is None:
        problem = "has no rows of numbers; give a header such as x,V11,V22,V12 and then a line for each point"
        raise InputError(FIELD, problem, code=Code.MALFORMED)
    _check_size(1, layout.width)
    return layout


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


def _check_one_header(header: Header, rows: Sequence[Line], remarks: Sequence[Line], layout: Layout) -> None:
    """Refuses another header among the rows. The same one may come again, as on each page of a listing."""
    between = {
        line.text: line for line in reversed(remarks) if rows[0].number < line.number < rows[-1].number
    }
    for line in sorted(between.values())[:SEARCHED_LINES]:
        other = header_on(line, layout)
        if other and other.is_convincing and other.labels != header.labels:
            problem = "a second block of data begins here; put all curves side by side, in one table"
            raise line_error(line.number, problem, Code.AMBIGUOUS)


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


def _check_not_numbered(cells: list[list[str]], first_row: Line) -> None:
    """Refuses a first row of 0, 1, 2 above decimals, which is how pandas heads columns that have no names."""
    first = [cell for cell in cells[0] if cell]
    is_numbered = first == [str(number) for number in range(len(first))]
    if is_numbered and len(cells) > 1 and not any(map(_is_whole, cells[1][-len(first) :])):
        problem = "this may number the columns or be a point; begin the line with #, or write 0 as 0.0"
        raise line_error(first_row.number, problem, Code.AMBIGUOUS)


def _labelled(
    header: Header, cells: list[list[str]], rows: Sequence[Line], layout: Layout
) -> tuple[Header, list[Sequence[str]]]:
    """Returns the labels and the cells of the columns that are used."""
    _check_row_lengths(header, cells, rows, layout)
    columns: list[Sequence[str]] = list(zip_longest(*cells, fillvalue=""))
    if header.is_aligned:
        columns += [("",) * len(rows)] * (len(header.labels) - len(columns))
        labels = [*header.labels, *[_UNNAMED] * (len(columns) - len(header.labels))]
    else:
        if len(columns) != len(header.labels):
            columns = [column for column in columns if any(column)]
        labels = _matched(header, columns, rows[0])
    used = [index for index, label in enumerate(labels) if _is_used(header, label, columns, index)]
    header = header._replace(labels=tuple(labels[index] for index in used))
    return header, [columns[index] for index in used]


def _check_row_lengths(header: Header, cells: list[list[str]], rows: Sequence[Line], layout: Layout) -> None:
    """Refuses a row that is longer than the others, and a shorter one where nothing shows what it lacks."""
    lengths = sorted(map(len, cells))
    usual = lengths[len(lengths) // 2]
    if len(header.labels) in lengths:
        usual = max(usual, len(header.labels)) if header.is_aligned else len(header.labels)
    for row, line in zip(cells, rows, strict=True):
        if len(row) > usual:
            problem = (
                f"has {len(row)} values for {usual} columns; remove {quoted(row[-1])} or what is too much"
            )
            raise line_error(line.number, f"the row {problem}, or put # before a remark", Code.MALFORMED)
        if len(row) < usual and layout.separator == SPACES:
            problem = f"the row has a gap, with values for only {len(row)} of the {usual} columns"
            raise line_error(line.number, f"{problem}; fill it in, or begin the line with #", Code.MISSING)


def _matched(header: Header, columns: Sequence[Sequence[str]], first_row: Line) -> list[Label]:
    """Returns a label for each column, from a header whose cells do not line up with the rows'."""
    labels = list(header.labels)
    if len(labels) == len(columns):
        return labels
    # Pandas and R print no name above their index, but indent or quote the header.
    may_have_index = header.line and not header.line.is_comment and header.line.text.startswith((" ", '"'))
    if may_have_index and len(labels) + 1 == len(columns) and _counts_rows(columns[0]):
        return [_SKIPPED, *labels]
    problem = (
        f"{len(labels)} columns are named, but the rows from line {first_row.number} on have {len(columns)};"
        f' name each one {header.place}, and write "-" for one to skip'
    )
    raise header.error(problem, Code.CONFLICT)


def _counts_rows(column: Sequence[str]) -> bool:
    return any(list(column) == [str(first + row) for row in range(len(column))] for first in (0, 1))


def _is_whole(cell: str) -> bool:
    return re.fullmatch("[0-9]+", cell) is not None


def _is_used(header: Header, label: Label, columns: Sequence[Sequence[str]], index: int) -> bool:
    """Whether a column holds the distance or a curve. Refuses one that is not known to be anything else."""
    if label.is_understood:
        return True
    column = columns[index]
    if label.role is Role.SKIPPED or not any(column):
        return False
    may_be_index = label.role is Role.INDEX and (label.text or not any(map(any, columns[:index])))
    if may_be_index and all(map(_is_whole, column)):
        return False
    fault = f"the column {quoted(label.text)} is not understood"
    if not label.text:
        fault = f"column {index + 1} has no name"
    problem = (
        f"{fault}; the names are x with V11, V22, V12, … or x with E0, E1, d01, …"
        f' Name all {sum(map(any, columns))} columns {header.place}, and write "-" for one to skip'
    )
    raise header.error(problem, Code.UNKNOWN)
