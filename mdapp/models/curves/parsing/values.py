"""The numbers in a table's cells, as programs and spreadsheets write them."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from mdapp.arrays import Array
from mdapp.inputs.errors import Code, InputError, quoted
from mdapp.models.curves.parsing.lines import line_error

LARGEST_VALUE = 1e100  # Differences, squares and other units of such a number are still finite.

_FORTRAN_EXPONENTS = str.maketrans("dDqQ", "eeee")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
_EXPONENT_MARK = r"[eEdDqQ]|\*\^| ?[×x*·] ?10\^"
_NUMBER = re.compile(
    rf"[+-]?[.,]?[0-9](?:[0-9.,'’]| (?=[0-9]{{3}}(?![0-9.])))*+"
    rf"(?:(?:{_EXPONENT_MARK})[+-]?[0-9]+|[+-][0-9]{{3}})?"
)
_RAISED = re.compile("(?<=10)[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_OTHER_EXPONENT = re.compile(rf"(?<=[0-9.,])(?:{_EXPONENT_MARK})")
# Fortran leaves out the letter where an exponent has three digits.
_BARE_EXPONENT = re.compile(r"([.,][0-9]++)([+-][123][0-9]{2})$", re.MULTILINE)
_NOT_PLAIN = re.compile(r"[^0-9.eE+\n-]")
_GAP = re.compile(r"|[-—?.…]+|\*+|#.*|[+-]?(?:nan|inf|infinity)|n/?a|<na>|none|null", re.IGNORECASE)


def _grouped(mark: str, ending: str) -> re.Pattern[str]:
    """Returns the pattern of a cell whose thousands are parted by a mark."""
    return re.compile(rf"^[+-]?[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})++{ending}$", re.MULTILINE)


_SPACED = _grouped(" '’", "(?:[.,][0-9]+)?")
_SURELY_GROUPED = {",": _grouped(",", r"\.[0-9]+"), ".": _grouped(".", ",[0-9]+")}
_PERHAPS_GROUPED = {mark: _grouped(mark, "") for mark in ",."}


class Cells(NamedTuple):
    """One column as it was written."""

    name: str  # as a message calls it
    texts: Sequence[str]


def is_number(cell: str) -> bool:
    """Returns whether a cell looks like a number, with either decimal mark."""
    return _NUMBER.fullmatch(_with_lowered_exponents(cell)) is not None


def is_count(cell: str) -> bool:
    """Returns whether a cell has nothing but digits."""
    return cell.isascii() and cell.isdigit()


def is_gap(cell: str) -> bool:
    """Returns whether a cell is empty, or stands for a value that is missing."""
    return _GAP.fullmatch(cell) is not None


def values_of(columns: Sequence[Cells], lines: Sequence[int]) -> list[Array]:
    """Returns the numbers of each column, shape (points,). `lines` has the line of each point."""
    # A column is treated as one text with a cell on each line, which is much quicker than cell by cell.
    texts = ["\n".join(column.texts) for column in columns]
    if any("," in text for text in texts):
        texts = _with_decimal_points(texts, lines)
    return [_numbers(text, column, lines) for text, column in zip(texts, columns, strict=True)]


def _numbers(text: str, column: Cells, lines: Sequence[int]) -> Array:
    text = text.translate(_FORTRAN_EXPONENTS)
    values = _plain_numbers(text)
    if values is None:
        text = _respelt(text)
        values = _plain_numbers(text)
    if values is None:
        values = np.array([_number_or_nan(cell) for cell in text.split("\n")])
    faults = np.flatnonzero(~(np.abs(values) <= LARGEST_VALUE))
    if faults.size:
        first = faults[0]
        raise _cell_error(lines[first], column.name, column.texts[first], values[first])
    return values


def _plain_numbers(text: str) -> Array | None:
    if not _NOT_PLAIN.search(text):
        with suppress(ValueError):
            return np.array(list(map(float, text.split("\n"))))
    return None


def _number_or_nan(cell: str) -> float:
    values = _plain_numbers(cell)
    return math.nan if values is None else float(values[0])


def _respelt(text: str) -> str:
    """Returns numbers with their exponents as Python writes them, and without spaces between thousands."""
    text = _OTHER_EXPONENT.sub("e", _with_lowered_exponents(text))
    text = _BARE_EXPONENT.sub(r"\1e\2", text)
    return _SPACED.sub(lambda cell: re.sub("[ '’]", "", cell[0]), text)


def _with_lowered_exponents(text: str) -> str:
    if text.isascii():
        return text
    return _RAISED.sub(lambda raised: "^" + raised[0].translate(_SUPERSCRIPTS), text)


def _cell_error(line: int, name: str, cell: str, value: float) -> InputError:
    if not math.isnan(value):
        return line_error(line, f"{quoted(cell)} in the column {name} is too large", Code.OUT_OF_RANGE)
    if is_gap(cell):
        found = f"{quoted(cell)} is no value" if cell else "a value is missing"
        problem = f"the column {name} has a gap ({found}); fill it in, or remove the line"
        return line_error(line, problem, Code.MISSING)
    problem = f"{quoted(cell)} in the column {name} is not a number; correct it, or begin the line with #"
    return line_error(line, problem, Code.MALFORMED)


def _with_decimal_points(texts: list[str], lines: Sequence[int]) -> list[str]:
    """Returns the columns with points for decimals, and refuses a mark that may as well part thousands."""
    with_points = [text for text in texts if "." in text]
    for mark in ",.":
        if any(_SURELY_GROUPED[mark].search(text) for text in with_points):
            texts = [_ungrouped(text, mark) for text in texts]
            break
    whole = "\n".join(texts)
    if "." not in whole:
        _check_mark_is_decimal(whole, ",", lines)
    elif "," in whole:  # With both marks in use, only a cell's own column can vouch for it.
        for text in texts:
            _check_mark_is_decimal(text, ",", lines)
            _check_mark_is_decimal(text, ".", lines)
    return [text.replace(",", ".") for text in texts]


def _ungrouped(text: str, mark: str) -> str:
    for pattern in (_SURELY_GROUPED[mark], _PERHAPS_GROUPED[mark]):
        text = pattern.sub(lambda cell: cell[0].replace(mark, ""), text)
    return text


def _check_mark_is_decimal(text: str, mark: str, lines: Sequence[int]) -> None:
    """Refuses a cell such as 1,234, unless the other cells have the same mark for decimals, and no other."""
    doubtful = _PERHAPS_GROUPED[mark].search(text)
    if not doubtful:
        return
    others = _PERHAPS_GROUPED[mark].sub("", text)
    other_mark = "." if mark == "," else ","
    if mark in others and other_mark not in others:
        return
    cell = doubtful[0]
    row = text.count("\n", 0, doubtful.start()) % len(lines)
    problem = (
        f"{quoted(cell)} is ambiguous, as its {quoted(mark)} may part thousands or decimals;"
        " save the table with decimal points throughout, and nothing between thousands"
    )
    raise line_error(lines[row], problem, Code.AMBIGUOUS)
