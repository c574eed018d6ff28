"""Reads a table of curves from a file's bytes or from pasted text, as people save them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from mdapp.arrays import Array
from mdapp.inputs.errors import Code, InputError, quoted
from mdapp.inputs.text import decode_western
from mdapp.models.curves.parsing.cells import layout_of
from mdapp.models.curves.parsing.conversion import converted
from mdapp.models.curves.parsing.grid import MAX_COLUMNS, grid_of
from mdapp.models.curves.parsing.header import COLUMNS, given_header
from mdapp.models.curves.parsing.labels import Label, Role
from mdapp.models.curves.parsing.lines import FIELD, MAX_LINE_LENGTH, line_error, lines_of, too_large
from mdapp.models.curves.parsing.states import curves_of, entries_of
from mdapp.models.curves.parsing.values import Cells, values_of
from mdapp.models.curves.table import CurveTable

MAX_BYTES = 16_000_000  # The text of any table that is within the other limits is shorter.
MIN_POINTS = 4  # A cubic needs as many.

_SPREADSHEET_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_FILE_NAME = re.compile(r"[^\n]{1,300}\.[A-Za-z]{2,4}")
_GLIMPSE = 100_000  # characters
_JSON_OR_TOML = re.compile(r'\s*+\{|\s*+\[\s*+[{"]|(?:\s*+#.*+)*+\s*+(?:\[[\w.]+\]\s*+)?\w+ ?= ?["\[{]')
_SAVED_TABLE = re.compile(rf"^ *+{FIELD} *+=", re.MULTILINE)
_ATOM = re.compile(r"^ *+[A-Z][a-z]?(?:[ \t]++[-+.0-9eE]++){3}", re.MULTILINE)


def table_text(data: bytes) -> str:
    """Returns the text of a file that holds a table."""
    if len(data) > MAX_BYTES:
        raise too_large(f"{MAX_BYTES // 10**6} MB")
    if data.startswith(_SPREADSHEET_MARKS):
        problem = "is a spreadsheet or an archive; save the table as CSV or as plain text"
        raise InputError(FIELD, problem, code=Code.MALFORMED)
    text = decode_western(data)
    if "\0" in text:
        raise InputError(FIELD, "is not text; save the table as CSV or as plain text", code=Code.MALFORMED)
    return text


def looks_like_table(text: str) -> bool:
    """Returns whether a text has rows of numbers, and is not a saved scenario or a list of atoms."""
    start = text[:_GLIMPSE].lstrip("\ufeff")
    if _JSON_OR_TOML.match(start) or _SAVED_TABLE.search(start) or _ATOM.search(start):
        return False
    try:
        lines = lines_of(start)
    except InputError:
        return False
    layout = layout_of(lines)
    return layout is not None and 2 * layout.numbers > layout.width


def read_table(text: str, columns: str | Sequence[str | None] | None = None) -> CurveTable:
    """Returns the table in a text.

    `columns` says what the columns are, as a header would or as a list, and replaces the text's own header.
    An error that it could mend has the part ("columns",).
    """
    if len(text) > MAX_BYTES:
        raise too_large(f"{MAX_BYTES // 10**6} MB")
    if _FILE_NAME.fullmatch(text.strip()):
        problem = f"{quoted(text)} is the name of a file; give its text, or in Python use load_curves"
        raise InputError(FIELD, problem, code=Code.MALFORMED)
    return _read(text, _checked_columns(columns))


def _checked_columns(columns: object) -> str | tuple[str, ...]:
    """Returns `columns` in a form that can be hashed, which is empty if it says nothing."""
    if columns is None:
        return ""
    if isinstance(columns, str) and len(columns) <= MAX_LINE_LENGTH:
        return columns.strip()
    if isinstance(columns, list | tuple) and len(columns) <= MAX_COLUMNS:
        names = tuple("-" if name is None else name for name in columns)
        if all(isinstance(name, str) for name in names):
            return names
    problem = f'must name each column, as in "R (Å), V11 (eV)" or in a list, not {quoted(columns)}'
    raise InputError(COLUMNS, problem, code=Code.MALFORMED)


@lru_cache(maxsize=8)
def _read(text: str, columns: str | tuple[str, ...]) -> CurveTable:
    grid = grid_of(lines_of(text), given_header(columns) if columns else None)
    header = grid.header
    entries = entries_of(header)
    cells = [
        Cells(quoted(label.text), texts) for label, texts in zip(header.labels, grid.columns, strict=True)
    ]
    as_written = values_of(cells, grid.lines)
    values, length_unit, energy_unit = converted(header, as_written, grid.remarks)
    curves = curves_of(header, entries, values, grid.lines)

    distance = [label.role for label in header.labels].index(Role.DISTANCE)
    x = values[distance]
    _check_points(x, grid.columns[distance], grid.lines)
    order = np.argsort(x)
    return CurveTable(
        x=_kept(x[order]),
        columns=tuple(replace(curve, values=_kept(curve.values[order])) for curve in curves),
        length_unit=length_unit,
        energy_unit=energy_unit,
        lines=tuple(grid.lines[row] for row in order),
        converted=_converted_names(header.labels, as_written, values),
    )


def _converted_names(
    labels: Sequence[Label], as_written: list[Array], values: list[Array]
) -> tuple[str, ...]:
    """Returns the name and the unit of each column whose numbers have been converted."""
    names = []
    for label, old, new in zip(labels, as_written, values, strict=True):
        if not np.array_equal(old, new):
            names.append(label.text if label.unit in label.text else f"{label.text} ({label.unit})")
    return tuple(names)


def _kept(values: Array) -> Array:
    """Returns values that cannot be changed, as all who read the same text share them."""
    values = values + 0.0  # Adding zero turns -0 into 0.
    values.flags.writeable = False
    return values


def _check_points(x: Array, written: Sequence[str], lines: Sequence[int]) -> None:
    """Refuses a repeated distance, and too few points."""
    rows: dict[float, int] = {}
    for row, distance in enumerate(x.tolist()):
        earlier = rows.setdefault(distance, row)
        if earlier == row:
            continue
        fault = f"the distance {quoted(written[row])} is repeated from line {lines[earlier]}"
        advice = "keep only one of the two lines"
        if earlier + 1 < row < len(x) - 1 and x[row + 1] == x[earlier + 1]:
            advice = "if a second block of data begins here, put its curves beside the first, as more columns"
        raise line_error(lines[row], f"{fault}; {advice}", Code.AMBIGUOUS)
    if len(x) < MIN_POINTS:
        problem = (
            f"the table ends with too few points; it has {len(x)}, and a curve needs at least {MIN_POINTS}"
        )
        raise line_error(lines[-1], problem, Code.MISSING)
