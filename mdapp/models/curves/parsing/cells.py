"""Finds what separates a table's cells, and which lines are its rows of numbers."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from mdapp.models.curves.parsing.lines import MAX_LINE_LENGTH, Line
from mdapp.models.curves.parsing.values import is_gap, is_number

SPACES = " "  # As a separator, this stands for any run of spaces and tabs.
_SEPARATORS = ("&", "|", ";", "\t", SPACES, ",", ":")  # Of two that do equally well, the first is taken.
_SAMPLED_LINES = 40
_SAMPLED_CHARACTERS = 600

_ONLY_NUMBERS = re.compile(r"""[-+.,;|&"\s]*+[0-9][-+.,;|&"\s0-9eEdD]*+""")
_DIGIT = re.compile("[0-9]")
# In Fortran's fixed columns, a minus sign may take the only space between two numbers.
_TOUCHING_MINUS = re.compile(r"-(?<=[0-9]-)(?=[0-9]{0,9}\.[0-9])")


class Layout(NamedTuple):
    """What a table's usual row looks like."""

    separator: str
    width: int  # how many cells are filled
    numbers: int  # how many of them are numbers

    def is_whole_row(self, line: Line) -> bool:
        """Returns whether a line has as many numbers as the usual row, and no more words."""
        if line.is_comment:
            return False
        cells = _filled(line.text, self.separator)
        numbers = sum(map(is_number, cells))
        return numbers >= self.numbers and len(cells) - numbers <= self.width - self.numbers

    def is_row(self, line: Line) -> bool:
        """Returns whether a line was meant as a row, even a damaged one, and so is no title."""
        if line.is_comment:
            return False
        if has_only_numbers(line):
            return True
        cells = _filled(line.text, self.separator)
        if "..." in cells[:2] or "…" in cells[:2]:  # The program that printed the table left rows out here.
            return True
        numbers = sum(map(is_number, cells))
        if not numbers:
            return all(map(is_gap, cells)) or _begins_with_decimal(line.text)
        words = len(cells) - numbers - sum(map(is_gap, cells))
        if numbers > words or _begins_with_decimal(line.text) or self.is_whole_row(line):
            return True
        stray_words = words - (self.width - self.numbers)
        return len(cells) == self.width and (numbers >= stray_words or is_number(cells[0]))


def has_only_numbers(line: Line) -> bool:
    """Returns quickly whether a line has digits, and nothing but the signs of numbers and separators."""
    return not line.is_comment and _ONLY_NUMBERS.fullmatch(line.text) is not None


def _begins_with_decimal(text: str) -> bool:
    return re.match(r"\s*[+-]?[0-9]+[.,][0-9]+(?:[\s,;]|$)", text) is not None


def split(text: str, separator: str) -> list[str]:
    """Returns the cells of a line, up to the last one that is filled."""
    if separator == SPACES:
        words = _TOUCHING_MINUS.sub(" -", text).replace(", ", " ").replace(",\t", " ").rstrip(", ")
        return words.replace('"', " ").split()
    text = text.rstrip(separator + " ")
    cells = text.split(separator)
    if '"' in text:
        with suppress(csv.Error):
            cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    cells = [cell.strip(" \t'") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _filled(text: str, separator: str) -> list[str]:
    return [cell for cell in split(text, separator) if cell]


def layout_of(lines: Sequence[Line]) -> Layout | None:
    """Returns the layout that makes the most numbers of some lines, or None if no line has two numbers."""
    sample = _sample(lines)
    separator = max(_SEPARATORS, key=lambda tried: sum(_share_of_numbers(text, tried) for text in sample))
    sample = [text for text in sample if _share_of_numbers(text, separator)]
    if not sample:
        return None
    if separator == "\t" and _tabs_only_align(sample):
        separator = SPACES
    if separator == SPACES and all(", " in text and "." in text for text in sample):
        separator = ","  # This one shows in which column a value is missing.
    votes: Counter[Layout] = Counter()
    for text in sample[:: 1 + sum(map(len, sample)) // MAX_LINE_LENGTH]:
        cells = _filled(text, separator)
        numbers = sum(map(is_number, cells))
        votes[Layout(separator, len(cells), numbers)] += numbers
    return votes.most_common(1)[0][0]


def _sample(lines: Sequence[Line]) -> list[str]:
    """Returns a few lines from all over the text that are likely to be rows."""
    with_digits = [line for line in lines if not line.is_comment and _DIGIT.search(line.text)]
    stride = 1 + len(with_digits) // _SAMPLED_LINES
    sample = with_digits[::stride]
    if stride > 1:  # A long text may hold a short table.
        sample += [line for line in with_digits if has_only_numbers(line)][:_SAMPLED_LINES]
    return [line.text for line in sample]


def _share_of_numbers(text: str, separator: str) -> float:
    cells = _filled(text[:_SAMPLED_CHARACTERS], separator)
    if len(text) > _SAMPLED_CHARACTERS:
        cells = cells[:-1]  # It may be cut short.
    numbers = sum(map(is_number, cells))
    return numbers / len(cells) if numbers > 1 else 0.0


def _tabs_only_align(sample: Sequence[str]) -> bool:
    """Whether runs of tabs line the columns up, and so stand for no empty cells."""
    has_runs = any("\t\t" in text.strip() for text in sample)
    return has_runs and len({len(text.split()) for text in sample}) == 1
