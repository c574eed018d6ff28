"""Puts each label of a header above its cells, and leaves out the columns that hold no curve."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest

from mdapp.inputs.errors import Code, quoted
from mdapp.models.curves.parsing.cells import SPACES, Layout
from mdapp.models.curves.parsing.header import Header
from mdapp.models.curves.parsing.labels import Label, Role, read_label
from mdapp.models.curves.parsing.lines import Line, line_error
from mdapp.models.curves.parsing.values import is_count

_SKIPPED = read_label("-")
_UNNAMED = read_label("")


def labelled_columns(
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
            problem = f"the row has {len(row)} values for {usual} columns"
            raise line_error(line.number, f"{problem}; correct it, or put # before a remark", Code.MALFORMED)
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
        f"the rows from line {first_row.number} on have {len(columns)} columns, but the names count"
        f' {len(labels)}; name each one {header.place}, and write "-" for one to skip'
    )
    raise header.error(problem, Code.CONFLICT)


def _counts_rows(column: Sequence[str]) -> bool:
    return any(list(column) == [str(first + row) for row in range(len(column))] for first in (0, 1))


def _is_used(header: Header, label: Label, columns: Sequence[Sequence[str]], index: int) -> bool:
    """Whether a column holds the distance or a curve. Refuses one that is not known to be anything else."""
    if label.is_understood:
        return True
    column = columns[index]
    if label.role in (Role.SKIPPED, Role.REMARK) or not any(column):
        return False
    may_be_index = label.role is Role.INDEX and (label.text or not any(map(any, columns[:index])))
    if may_be_index and all(map(is_count, column)):
        return False
    fault = f"the column {quoted(label.text)} is not understood"
    if not label.text:
        fault = f"column {index + 1} has no name"
        if all(map(is_count, column)):
            fault += " (decimal commas need another separator, such as a semicolon)"
    problem = (
        f"{fault}; the names are x with V11, V22, V12, … or x with E0, E1, d01, …"
        f' Name all {sum(map(any, columns))} columns {header.place}, and write "-" for one to skip'
    )
    raise header.error(problem, Code.UNKNOWN)
