"""Reads a table of curves from its text."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from mdapp.inputs.errors import Code, InputError
from mdapp.inputs.text import decode
from mdapp.models.curves.table import Column, CurveTable, Kind

MAX_BYTES = 8_000_000


def table_text(data: bytes) -> str:
    """Returns the text of a file that holds a table."""
    return decode(data)


def looks_like_table(text: str) -> bool:
    """Returns whether a text has rows of numbers."""
    return len(re.findall(r"(?m)^ *[-+.\d]+[\s,;]+[-+.\d]", text[:100_000])) > 1


def read_table(text: str, columns: str | Sequence[str] | None = None) -> CurveTable:
    """Returns the table in a text. `columns` takes the place of its header."""
    return _read(text)


@lru_cache(maxsize=8)
def _read(text: str) -> CurveTable:
    header, *rows = text.strip().splitlines()
    labels = [re.fullmatch(r"(x|[VEd])(\d?)(\d?)(?: \((.*)\))?", cell.strip()) for cell in header.split(",")]
    if not all(labels):
        raise InputError("curves", "line 1: the header is not understood", code=Code.UNKNOWN)
    values = np.array([row.split(",") for row in rows], dtype=float).T.copy()
    found = []
    for label, numbers in zip(labels[1:], values[1:], strict=True):
        first = label[1] == "V"
        found.append(
            Column(Kind(label[1]), int(label[2]) - first, int(label[3] or label[2]) - first, numbers)
        )
    return CurveTable(values[0], tuple(found), labels[0][4], labels[1][4], tuple(range(2, len(rows) + 2)))
